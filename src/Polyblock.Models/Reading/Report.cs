namespace Polyblock.Models;

/// <summary>Makes errors about a file and collects its warnings, one for each place.</summary>
internal sealed class Report(Source source)
{
    private readonly SortedDictionary<int, ModelMessage> warnings = [];

    public Source Source => source;

    public IEnumerable<ModelMessage> Warnings => warnings.Values;

    public void Warn(int offset, string text)
    {
        if (warnings.Count < Limits.Warnings && !warnings.ContainsKey(offset))
            warnings.Add(offset, source.Message("warning", offset, text));
    }

    public ModelException Error(int offset, string text) => source.Error(offset, text);

    public ModelException Unsupported(int offset, string feature) =>
        Error(offset, $"{feature} cannot be solved: Polyblock handles ordinary differential equations only.");

    public ModelException DecimalComma(int offset) =>
        Error(offset, "This looks like a decimal comma. Write numbers with a decimal point, as in 0.5.");
}
