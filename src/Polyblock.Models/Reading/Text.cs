using System.Text;

namespace Polyblock.Models;

/// <summary>
/// A piece of a statement in which each character remembers its offset in the file, through joins and expansion.
/// </summary>
internal readonly struct Text
{
    // One more than there are characters: the last is the place just after the end.
    private readonly ReadOnlyMemory<int> origins;

    private Text(string value, ReadOnlyMemory<int> origins) => (Value, this.origins) = (value, origins);

    public string Value { get; }

    public int Length => Value.Length;

    public int Origin => OriginOf(0);

    /// <summary>The character at <paramref name="index"/>, or NUL outside the text.</summary>
    public char this[int index] => (uint)index < (uint)Value.Length ? Value[index] : '\0';

    public static Text Of(string file, int start, int end) =>
        new(file[start..end], Enumerable.Range(start, end - start + 1).ToArray());

    public int OriginOf(int index) => origins.Span[index];

    public Text Slice(int start, int length) => new(Value.Substring(start, length), origins.Slice(start, length + 1));

    /// <summary>The text before the first <paramref name="mark"/>, or all of it.</summary>
    public Text Before(char mark) => Value.IndexOf(mark) is >= 0 and var at ? this[..at] : this;

    public Text Trim()
    {
        int start = SkipBlanks(0);
        return Slice(start, Value.AsSpan(start).TrimEnd(' ').Length);
    }

    public int SkipBlanks(int index)
    {
        while (this[index] == ' ') index++;
        return index;
    }

    public Text WithoutBlanks()
    {
        if (!Value.Contains(' ')) return this;
        var kept = new Builder();
        for (int i = 0; i < Length; i++)
            if (Value[i] != ' ') kept.Append(Value[i], OriginOf(i));
        return kept.Finish(OriginOf(Length));
    }

    public IEnumerable<Text> Split(char separator)
    {
        for (int start = 0, end; start <= Length; start = end + 1)
        {
            end = Value.IndexOf(separator, start) is >= 0 and var at ? at : Length;
            yield return this[start..end];
        }
    }

    public bool Has(int index, string word) => Value.AsSpan(index).StartsWith(word, StringComparison.OrdinalIgnoreCase);

    public bool Is(string word) => Value.Equals(word, StringComparison.OrdinalIgnoreCase);

    public override string ToString() => Value;

    public sealed class Builder
    {
        private readonly StringBuilder value = new();
        private readonly List<int> origins = [];

        public void Append(char c, int origin)
        {
            value.Append(c);
            origins.Add(origin);
        }

        public void Append(Text text, int start, int end)
        {
            value.Append(text.Value, start, end - start);
            origins.AddRange(text.origins.Span[start..end]);
        }

        public Text Finish(int end) => new(value.ToString(), (int[])[.. origins, end]);
    }
}
