namespace Polyblock.Models;

/// <summary>What counts as a name or a number.</summary>
internal static class FormulaScanner
{
    public static bool IsNameCharacter(char c) => char.IsLetterOrDigit(c) || c == '_';

    /// <summary>The length of the unsigned number at <paramref name="start"/>, or 0 if there is none.</summary>
    public static int NumberLength(Text text, int start)
    {
        int end = SkipDigits(text, start);
        if (text[end] == '.' && (end > start || char.IsAsciiDigit(text[end + 1]))) end = SkipDigits(text, end + 1);
        if (end == start || text[end] is not ('e' or 'E')) return end - start;
        int exponent = text[end + 1] is '-' or '+' ? end + 2 : end + 1;
        return (char.IsAsciiDigit(text[exponent]) ? SkipDigits(text, exponent) : end) - start;
    }

    /// <summary>
    /// The length of the name at <paramref name="start"/>: a word, or a longer declared name with punctuation.
    /// </summary>
    public static int NameLength(Text text, int start, List<string> oddNames)
    {
        int length = 0;
        while (IsNameCharacter(text[start + length])) length++;
        foreach (string name in oddNames)
        {
            if (name.Length > length && text.Has(start, name) && !IsNameCharacter(text[start + name.Length]))
                length = name.Length;
        }
        return length;
    }

    public static ModelException BadSubscript(int origin, Report report) => report.Error(origin,
        "Square brackets hold one range such as [1..10], or on a line with a range an index such as [j], [j-1] or [j*2].");

    private static int SkipDigits(Text text, int at)
    {
        while (char.IsAsciiDigit(text[at])) at++;
        return at;
    }
}
