using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Polyblock;

/// <summary>The exact Jacobian by dual numbers: each pass of f gives one colour of columns to a lane of the slope.</summary>
internal sealed class DualJacobian<T, TSlope> : Jacobian<T>
    where T : struct, INumeric<T>
    where TSlope : struct, INumeric<TSlope>
{
    private readonly Evaluator<Dual<T, TSlope>> evaluator;
    private readonly WorkCounter work;
    private readonly AlignedArray<Dual<T, TSlope>> states;
    private readonly AlignedArray<Dual<T, TSlope>> slopes;
    private readonly int[] colours;
    private readonly TSlope[] seeds = new TSlope[Width];

    // For each pass, the entries that it gives and where each one's first part is among the doubles of the result.
    private readonly (int Entry, int Source)[][] harvest;

    public DualJacobian(RightHandSide f, Colouring colouring, WorkCounter work) : base(f.Pattern!)
    {
        (evaluator, this.work, colours) = (new(f, work), work, colouring.OfColumn);
        (states, slopes) = (new(f.Size), new(f.Size));

        T one = 1;
        ReadOnlySpan<double> partsOfOne = MemoryMarshal.Cast<T, double>(new ReadOnlySpan<T>(in one));
        for (int lane = 0; lane < Width; lane++)
        {
            for (int part = 0; part < Parts; part++)
                MemoryMarshal.Cast<TSlope, double>(seeds.AsSpan(lane))[part * Width + lane] = partsOfOne[part];
        }

        int[] counts = new int[(colouring.Count + Width - 1) / Width];
        foreach (int column in Pattern.Columns)
            counts[colours[column] / Width]++;
        harvest = Array.ConvertAll(counts, count => new (int, int)[count]);
        int stride = Unsafe.SizeOf<Dual<T, TSlope>>() / sizeof(double);
        for (int row = f.Size - 1; row >= 0; row--)
        {
            for (int entry = Pattern.RowStarts[row + 1] - 1; entry >= Pattern.RowStarts[row]; entry--)
            {
                (int pass, int lane) = Math.DivRem(colours[Pattern.Columns[entry]], Width);
                harvest[pass][--counts[pass]] = (entry, row * stride + lane);
            }
        }
    }

    public override double Cost => 3 * harvest.Length;

    /// <summary>Colours to a pass.</summary>
    private static int Width => Unsafe.SizeOf<TSlope>() / Unsafe.SizeOf<T>();

    /// <summary>Doubles to a number. A slope stores its lanes part by part.</summary>
    private static int Parts => Unsafe.SizeOf<T>() / sizeof(double);

    public override void Update(T t, ReadOnlySpan<T> y, Span<T> dydt)
    {
        work.Jacobians++;
        Span<Dual<T, TSlope>> input = states.Span, output = slopes.Span;
        for (int pass = 0; pass < harvest.Length; pass++)
        {
            Seed(pass, y, input);
            evaluator.Evaluate(new(t, default), input, output);
            Gather(harvest[pass], MemoryMarshal.Cast<Dual<T, TSlope>, double>(output), MemoryMarshal.Cast<T, double>(Values));
        }
        for (int i = 0; i < output.Length; i++)
            dydt[i] = output[i].Value;
    }

    private void Seed(int pass, ReadOnlySpan<T> y, Span<Dual<T, TSlope>> input)
    {
        for (int j = 0; j < input.Length; j++)
        {
            int lane = colours[j] - pass * Width;
            input[j] = new(y[j], (uint)lane < seeds.Length ? seeds[lane] : default);
        }
    }

    private static void Gather((int Entry, int Source)[] entries, ReadOnlySpan<double> output, Span<double> values)
    {
        foreach ((int entry, int source) in entries)
        {
            for (int part = 0; part < Parts; part++)
                values[entry * Parts + part] = output[source + part * Width];
        }
    }
}
