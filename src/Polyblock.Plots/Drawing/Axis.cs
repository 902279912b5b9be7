using System.Globalization;
using ScottPlot;

namespace Polyblock.Plots;

/// <summary>One axis of a chart. Without <see cref="From"/> and <see cref="To"/> it spans the data.</summary>
internal sealed record Axis(string Label, bool Log = false, double? From = null, double? To = null)
{
    // Past this, the width of a range could overflow.
    private const double Largest = 1e300;

    /// <summary>Labels at given values, in place of round numbers.</summary>
    public IReadOnlyList<(double Value, string Label)>? Marks { get; init; }

    public static implicit operator Axis(string label) => new(label);

    /// <summary>Where a value lies along the axis; NaN if it cannot be shown.</summary>
    public double Position(double value)
    {
        double position = Log ? Math.Log10(value) : value;
        return Math.Abs(position) < Largest ? position : double.NaN;
    }

    /// <summary>The positions of the two ends, given those of the data.</summary>
    public (double Low, double High) Span(IEnumerable<double> positions)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (double position in positions.Where(double.IsFinite))
            (low, high) = (Math.Min(low, position), Math.Max(high, position));
        if (low > high)
            (low, high) = (0, 1);

        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        double margin =
            high - low > Math.Max(1e-11 * size, 1 / Largest) ? 0.04 * (high - low) : size < 1 / Largest ? 1 : 0.1 * size;
        double from = Position(From ?? double.NaN), to = Position(To ?? double.NaN);
        var span = (Low: double.IsNaN(from) ? low - margin : from, High: double.IsNaN(to) ? high + margin : to);
        return span.Low < span.High ? span : (low - margin, high + margin);
    }

    /// <summary>At most about <paramref name="count"/> labelled ticks. ScottPlot's own follow the locale.</summary>
    public Tick[] Ticks(double low, double high, int count)
    {
        if (Marks is not null)
            return [.. Marks.Select(mark => Tick.Major(Position(mark.Value), mark.Label))];
        if (!Log)
            return [.. RoundNumbers(low, high, count).Select(value => Tick.Major(value, Print(value)))];
        if (high - low < 0.7)
        {
            var values = RoundNumbers(Math.Pow(10, low), Math.Pow(10, high), count);
            return [.. values.Select(value => Tick.Major(Position(value), Print(value)))];
        }

        int stride = (int)Math.Ceiling((high - low) / count);
        var ticks = new List<Tick>();
        for (int power = (int)Math.Floor(low); power <= high; power++)
        {
            ticks.Add(power % stride == 0 ? Tick.Major(power, PowerOfTen(power)) : Tick.Minor(power));
            for (int digit = 2; digit < 10 && stride == 1; digit++)
            {
                double position = power + Math.Log10(digit);
                bool labelled = high - low < 2 && digit is 2 or 5;
                ticks.Add(labelled ? Tick.Major(position, $"{digit}×{PowerOfTen(power)}") : Tick.Minor(position));
            }
        }

        return [.. ticks.Where(tick => tick.Position >= low && tick.Position <= high)];
    }

    private static IEnumerable<double> RoundNumbers(double low, double high, int count)
    {
        double least = (high - low) / count, decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = decade * (least / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        double first = Math.Ceiling(low / step - 1e-9);
        return Enumerable.Range(0, count + 1).Select(k => (first + k) * step + 0.0).Where(value => value <= high + 1e-9 * step);
    }

    private static string Print(double value) =>
        value.ToString(Math.Abs(value) is >= 1e5 or (> 0 and < 1e-4) ? "0.############e0" : "g13", CultureInfo.InvariantCulture)
            .Replace('-', '−');

    private static string PowerOfTen(int power) =>
        "10" + string.Concat(power.ToString(CultureInfo.InvariantCulture).Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0']));
}
