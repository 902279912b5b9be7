namespace Polyblock.Models;

/// <summary>Makes errors about a file and collects its warnings, one for each place.</summary>
internal sealed class Report(Source source)
{
    private readonly SortedDictionary<int, ModelMessage> warnings = [];
    private readonly List<(int Offset, string PassedOver, string Why)> ignored = [];

    public Source Source => source;

    public IEnumerable<ModelMessage> Warnings => warnings.Values;

    public void Warn(int offset, string text)
    {
        if (warnings.Count < Limits.Warnings && !warnings.ContainsKey(offset))
            warnings.Add(offset, source.Message("warning", offset, text));
    }

    /// <summary>Warns that some text is passed over, and remembers it in case it explains a later error.</summary>
    public void Ignore(int offset, string passedOver, string text)
    {
        Warn(offset, text);
        if (ignored.Count < Limits.Warnings) ignored.Add((offset, passedOver, text));
    }

    /// <summary>
    /// A remark on the ignored text that holds <paramref name="word"/>, with a leading space, if there is any.
    /// </summary>
    public string? WhyMissing(string word) =>
        ignored.Find(entry => entry.PassedOver.Contains(word, StringComparison.OrdinalIgnoreCase)) is { Why: not null } found
            ? $" See line {source.LineNumber(found.Offset)}: {found.Why}"
            : null;

    public ModelException Error(int offset, string text) => source.Error(offset, text);

    public ModelException Unsupported(int offset, string feature) =>
        Error(offset, $"{feature} cannot be solved: Polyblock handles ordinary differential equations only.");

    public ModelException DecimalComma(int offset) =>
        Error(offset, "This looks like a decimal comma. Write numbers with a decimal point, as in 0.5.");
}
