using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>A small real matrix that combines the 3, 5 or 7 stage vectors of a step, the same way in every lane.</summary>
internal sealed class StageMatrix
{
    private readonly int stages;
    private readonly double[] entries;
    private readonly StageLayout from, to;

    public StageMatrix(StageLayout from, StageLayout to, Func<int, int, double> entry)
    {
        (this.from, this.to, stages) = (from, to, from.Starts.Length);
        entries = [.. Enumerable.Range(0, to.Starts.Length * stages).Select(index => entry(index / stages, index % stages))];
    }

    /// <summary>Writes the combinations of vectors of the given length.</summary>
    public void Apply(int length, Span<Lanes8> x, Span<Lanes8> result)
    {
        int[] sources = from.Starts, targets = to.Starts;
        (int count, int fromStride, int toStride) = (stages, from.Stride, to.Stride);
        for (int i = 0; i < length; i++)
        {
            ref Lanes8 source = ref x.At(i * fromStride), target = ref result.At(i * toStride);
            Vector512<double> x0 = Stage(ref source, sources, 0), x1 = Stage(ref source, sources, 1), x2 = Stage(ref source, sources, 2);
            Vector512<double> x3 = count > 3 ? Stage(ref source, sources, 3) : default, x4 = count > 3 ? Stage(ref source, sources, 4) : default;
            Vector512<double> x5 = count > 5 ? Stage(ref source, sources, 5) : default, x6 = count > 5 ? Stage(ref source, sources, 6) : default;
            ref double row = ref entries[0];
            foreach (int start in targets)
            {
                Vector512<double> sum = Add(Add(x0 * row, x1, ref row, 1), x2, ref row, 2);
                if (count > 3)
                    sum = Add(Add(sum, x3, ref row, 3), x4, ref row, 4);
                if (count > 5)
                    sum = Add(Add(sum, x5, ref row, 5), x6, ref row, 6);
                Unsafe.Add(ref target, (uint)start) = new(sum);
                row = ref Unsafe.Add(ref row, (uint)count);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Stage(ref Lanes8 x, int[] starts, int stage) => Unsafe.Add(ref x, (uint)starts.At(stage)).Values;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Add(Vector512<double> sum, Vector512<double> x, ref double row, int stage) =>
        Vector512.MultiplyAddEstimate(x, Vector512.Create(Unsafe.Add(ref row, stage)), sum);
}

/// <summary>Where each of several vectors starts in one array, and how far apart a vector's components are.</summary>
internal readonly record struct StageLayout(int[] Starts, int Stride);
