using System.Globalization;

namespace Polyblock.Models;

/// <summary>A model file's text, which turns an offset into a message with a line and a column.</summary>
internal sealed class Source
{
    private const int ExcerptWidth = 120, LongestMessage = 400;
    private readonly List<int> lineStarts = [0];

    public Source(string file, string text)
    {
        File = file;
        // CR CR LF is one line end that was converted twice.
        string lines =
            text.TrimEnd('\0').Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace('\f', ' ').ReplaceLineEndings("\n");
        Content = string.Create(lines.Length, lines, static (plain, lines) =>
        {
            for (int i = 0; i < plain.Length; i++) plain[i] = Decoding.Plain(lines[i]);
        });
        for (int i = 0; i < Content.Length; i++)
            if (Content[i] == '\n') lineStarts.Add(i + 1);
    }

    public string File { get; }

    public string Content { get; }

    public int LineCount => lineStarts.Count;

    public Text Line(int index) => Text.Of(Content, lineStarts[index], EndOfLine(index));

    public int LineNumber(int offset) => lineStarts.BinarySearch(offset) is var found && found >= 0 ? found + 1 : ~found;

    public ModelException Error(int offset, string text) => new(Message("error", offset, text));

    public ModelMessage Message(string severity, int offset, string text)
    {
        int line = LineNumber(offset), start = lineStarts[line - 1];
        int from = Math.Max(start, offset - ExcerptWidth + 30), to = Math.Min(EndOfLine(line - 1), from + ExcerptWidth);
        string excerpt = $"    {Printable(Content[from..to]).TrimEnd()}\n    {new string(' ', offset - from)}^";
        if (text.Length > LongestMessage) text = $"{text[..(LongestMessage / 2)]}...{text[^(LongestMessage / 2)..]}";
        return new ModelMessage(severity, Printable(text), File, line, offset - start + 1, excerpt);
    }

    /// <summary>Whether a character would act on a terminal instead of showing in it.</summary>
    public static bool IsInvisible(char c) => char.GetUnicodeCategory(c) is UnicodeCategory.Control or UnicodeCategory.Format;

    private int EndOfLine(int index) => index + 1 < lineStarts.Count ? lineStarts[index + 1] - 1 : Content.Length;

    private static string Printable(string text) => string.Concat(text.Select(c => IsInvisible(c) ? '\uFFFD' : c));
}
