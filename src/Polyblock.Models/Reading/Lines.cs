using System.Globalization;
using System.Text.RegularExpressions;

namespace Polyblock.Models;

/// <summary>One statement, with the array index it was expanded for, if any.</summary>
internal readonly record struct Statement(Text Text, int? Index);

/// <summary>Yields a file's statements: lines joined at backslashes, comment lines dropped, arrays expanded.</summary>
internal sealed partial class Lines(Report report)
{
    private long statements, characters;

    public IEnumerable<Statement> Statements()
    {
        Match? range = null;
        Text opening = default;
        List<Text> group = [];
        foreach (Text line in Joined())
        {
            Text text = line.Trim();
            bool opens = text[0] == '%' && BlockStart().IsMatch(text.Value);
            if (range is not null && (opens || text.Before('#').Trim().Is("%")))
            {
                foreach (var statement in Expand(group, opening, range)) yield return statement;
                (range, group) = (null, []);
            }

            if (opens) (opening, range) = (text, IndexRange().Match(text.Value));
            else if (IsComment(text)) RefuseInclude(text);
            else if (range is not null) group.Add(text);
            else
                foreach (var statement in Expand(text[0] == '@' ? line : text)) yield return statement;
        }
        if (range is not null) throw report.Error(opening.Origin, "This array block is never closed. End it with a lone %.");
    }

    private static bool IsComment(Text line) => line[line.SkipBlanks(0)] is '#' or '"' or '%' or '\0';

    private void RefuseInclude(Text comment)
    {
        if (Include().IsMatch(comment.Value))
            throw report.Error(comment.Origin, "#include reads another file, which is not supported. Paste its lines here.");
    }

    private IEnumerable<Text> Joined()
    {
        Source source = report.Source;
        for (int index = 0; index < source.LineCount; index++)
        {
            Text line = source.Line(index);
            bool comment = IsComment(line);

            // In Shift JIS the second byte of a character can be that of a backslash.
            int Backslash() => (comment ? line : line.Before('#')).Value.IndexOf('\\') is var at
                && comment && !char.IsAscii(line[at - 1]) ? -1 : at;

            // XPPAUT never joins its first line, where a comment often gives a Windows path.
            if (Backslash() < 0 || (comment && index == 0))
            {
                yield return line;
                continue;
            }

            var joined = new Text.Builder();
            for (int cut; (cut = Backslash()) >= 0;)
            {
                joined.Append(line, 0, cut);
                int backslash = line.OriginOf(cut);
                line = ++index < source.LineCount ? source.Line(index) : line[line.Length..];
                if (comment && !IsComment(line))
                    report.Ignore(backslash, line.Value,
                        "A backslash joins the next line even in a comment, so that line is ignored, as in XPPAUT.");
            }
            joined.Append(line, 0, line.Length);
            yield return joined.Finish(line.OriginOf(line.Length));
        }
    }

    private IEnumerable<Statement> Expand(Text line)
    {
        if (IndexRange().Match(line.Before('#').Value) is { Success: true } range) return Expand([line], line, range);
        Count(1, line.Length, line.Origin);
        return [new(line, null)];
    }

    private IEnumerable<Statement> Expand(List<Text> group, Text owner, Match range)
    {
        int at = owner.OriginOf(range.Index);
        if (!int.TryParse(range.Groups[1].ValueSpan, CultureInfo.InvariantCulture, out int first) ||
            !int.TryParse(range.Groups[2].ValueSpan, CultureInfo.InvariantCulture, out int last))
            throw TooLarge(at);
        if (last < first) throw report.Error(at, $"The range {range.Value} is empty: the smaller index comes first.");

        long count = group.Count == 0 ? 0 : (long)last - first + 1;
        Count(count * group.Count, count * group.Sum(line => line.Length), at);
        for (int i = 0; i < count; i++)
            foreach (Text line in group)
                yield return new(Substitute(line, first + i, range.Value), first + i);
    }

    private void Count(long moreStatements, long moreCharacters, int at)
    {
        if ((statements += moreStatements) > Limits.Statements || (characters += moreCharacters) > Limits.ExpandedCharacters)
            throw TooLarge(at);
    }

    private ModelException TooLarge(int at) => report.Error(at,
        $"With its arrays expanded the model passes the limit of {Limits.Statements} statements " +
        $"or {Limits.ExpandedCharacters} characters.");

    /// <summary>
    /// Pastes the value of each subscript in place of its brackets. Others, as in a comment, are left alone.
    /// </summary>
    public Text Substitute(Text line, int? j, string? range = null)
    {
        if (!line.Value.Contains('[')) return line;
        var result = new Text.Builder();
        int done = 0, end = line.Before('#').Length;
        for (int open = 0; open < end; open++)
        {
            if (line[open] != '[') continue;
            int close = open + 1 + line.Value.AsSpan(open + 1).IndexOfAny('[', ']');
            if (line[close] != ']') continue;
            string subscript = line.Value[open..(close + 1)];
            if ((subscript == range ? j : Evaluate(subscript, j)) is not { } value) continue;
            if (value < 0 && FormulaScanner.IsNameCharacter(line[open - 1]))
                report.Warn(line.OriginOf(open),
                    $"The index is {value} for j = {j}. As in XPPAUT, its sign is read as a subtraction.");

            result.Append(line, done, open);
            foreach (char digit in value.ToString(CultureInfo.InvariantCulture)) result.Append(digit, line.OriginOf(open));
            done = close + 1;
        }
        result.Append(line, done, line.Length);
        return result.Finish(line.OriginOf(line.Length));
    }

    private static long? Evaluate(string subscript, int? j)
    {
        if (subscript is "[j]") return j;
        if (Subscript().Match(subscript.Replace(" ", "", StringComparison.Ordinal)) is not { Success: true } match)
            return null;
        long Part(string name, long absent) =>
            match.Groups[name] is { Success: true } part ? long.Parse(part.ValueSpan, CultureInfo.InvariantCulture) : absent;
        return match.Groups["constant"].Success ? Part("constant", 0) : j * Part("factor", 1) + Part("offset", 0);
    }

    [GeneratedRegex(@"\[ *(-?[0-9]+) *\.\.\.? *(-?[0-9]+) *\]")]
    private static partial Regex IndexRange();

    [GeneratedRegex(@"^% *\[ *-?[0-9]+ *\.\.\.? *-?[0-9]+ *\]")]
    private static partial Regex BlockStart();

    [GeneratedRegex(@"^\[((?<constant>[0-9]{1,9})|" +
        @"([jJ](\*(?<factor>[0-9]{1,9}))?|(?<factor>[0-9]{1,9})\*[jJ])(?<offset>[-+][0-9]{1,9})?)\]$")]
    private static partial Regex Subscript();

    [GeneratedRegex(@"^#include +[^ .]*\.[^ ]+$")]
    private static partial Regex Include();
}
