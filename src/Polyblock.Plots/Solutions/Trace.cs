namespace Polyblock.Plots;

/// <summary>
/// Samples of a solution for a picture. When they fill their memory, every other one is dropped from then on.
/// </summary>
internal sealed class Trace(int width)
{
    private const int MostValues = 4_000_000, MostSamples = 500_000;
    private readonly int capacity = Math.Clamp(MostValues / Math.Max(width, 1), 1000, MostSamples);
    private readonly List<double> times = [], values = [];
    private long offered, stride = 1;

    public IReadOnlyList<double> Times => times;

    /// <summary>Whether the next sample on offer is worth computing.</summary>
    public bool WantsNext() => ++offered % stride == 0;

    /// <summary>Keeps the given columns of a row.</summary>
    public void Add(double t, ReadOnlySpan<double> row, ReadOnlySpan<int> columns)
    {
        if (times.Count == capacity)
            Halve();
        times.Add(t);
        foreach (int column in columns)
            values.Add(row[column]);
    }

    public double[] Column(int column) =>
        [.. Enumerable.Range(0, times.Count).Select(sample => values[sample * width + column])];

    /// <summary>Some neighbouring columns at any time, on the straight line between two samples.</summary>
    public double[] At(double t, int first, int count)
    {
        int found = times.BinarySearch(t, times[^1] < times[0] ? Comparer<double>.Create((a, b) => b.CompareTo(a)) : null);
        int after = Math.Min(found < 0 ? ~found : found, times.Count - 1), before = Math.Max(after - 1, 0);
        double fraction =
            times[after] == times[before] ? 1 : Math.Clamp((t - times[before]) / (times[after] - times[before]), 0, 1);
        return [.. Enumerable.Range(first, count)
            .Select(k => double.Lerp(values[before * width + k], values[after * width + k], fraction))];
    }

    private void Halve()
    {
        int kept = 0;
        for (int sample = 0; sample < times.Count; sample += 2, kept++)
        {
            times[kept] = times[sample];
            for (int k = 0; k < width; k++)
                values[kept * width + k] = values[sample * width + k];
        }

        times.RemoveRange(kept, times.Count - kept);
        values.RemoveRange(kept * width, values.Count - kept * width);
        stride *= 2;
    }
}
