using System.Runtime.CompilerServices;

namespace Polyblock;

/// <summary>Solves one tridiagonal system eight rows to an instruction, without pivoting. Needs AVX-512.</summary>
/// <remarks>
/// In b x[i] − a x[i−1] − c x[i+1] = f the odd unknowns are independent of each other. Eliminating them all leaves a
/// tridiagonal system of half the size, and so on down to one row (Hockney, 1965). Rows of σ I pad each level.
/// </remarks>
/// <typeparam name="T">A single real or complex number.</typeparam>
/// <typeparam name="TVector">Eight of them.</typeparam>
internal sealed class CyclicReduction<T, TVector> : ShiftedLU<T, T>
    where T : struct, INumeric<T>
    where TVector : struct, INumeric<TVector>
{
    private const int Width = Lanes8.Count;

    private readonly int size;

    // Where each level's pairs of vectors start. A pair is sixteen rows: eight even and eight odd.
    private readonly int[] levels;
    private readonly AlignedArray<Pair> pairs;
    private readonly AlignedArray<Rows> rows;
    private readonly AlignedArray<TVector> odds;
    private readonly AlignedArray<TVector> evens;
    private TVector lastInverse;

    public CyclicReduction(int size)
    {
        List<int> starts = [0];
        for (int count = this.size = size; count > 1; count = (count + 1) / 2)
            starts.Add(starts[^1] + (count + 2 * Width - 1) / (2 * Width));
        levels = [.. starts];
        (pairs, odds, rows, evens) = (new(levels[^1]), new(levels[^1]), new(2 * levels[1]), new(2 * levels[1]));
    }

    public override double FactorWork => 1.0 * size;

    public override double SolveWork => 0.7 * size;

    public override LaneSet Factor(ReadOnlySpan<T> jacobian, T shift)
    {
        Span<Rows> system = rows.Span;
        TVector sigma = TVector.From(shift);
        Load(jacobian, sigma, system);
        LaneSet safe = LaneSet.All;
        for (int level = 0; level + 1 < levels.Length; level++)
        {
            Span<Pair> factors = pairs.Span[levels[level]..levels[level + 1]];
            safe &= Halve(system, factors);
            system[factors.Length] = new() { B = sigma, Scale = Size(sigma) };
        }
        lastInverse = TVector.Inverse(system[0].B);
        return (safe & DiagonalPivot.IsInRange(Size(system[0].B))) == LaneSet.All ? LaneSet.All : LaneSet.None;
    }

    public override void Solve(Span<T> x)
    {
        Span<TVector> f = evens.Span;
        for (int i = 0; i < f.Length; i++)
            f[i] = Shuffles<TVector>.Load<T>(x, i * Width);
        for (int level = 0; level + 1 < levels.Length; level++)
            Reduce(pairs.Span[levels[level]..levels[level + 1]], f, odds.Span[levels[level]..]);
        f[0] *= lastInverse;
        for (int level = levels.Length - 2; level >= 0; level--)
            Substitute(pairs.Span[levels[level]..levels[level + 1]], f, odds.Span[levels[level]..]);
        for (int i = 0; i < f.Length; i++)
            Shuffles<TVector>.Store(f[i], x, i * Width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes8 Size(TVector x) => new(TVector.RealParts(TVector.Magnitude(x)));

    private static void Load(ReadOnlySpan<T> jacobian, TVector shift, Span<Rows> system)
    {
        for (int i = 0; i < system.Length; i++)
        {
            int start = 3 * Width * i - 1;
            ref Rows row = ref system[i];
            Shuffles<TVector>.Deal(
                Shuffles<TVector>.Load(jacobian, start), Shuffles<TVector>.Load(jacobian, start + Width),
                Shuffles<TVector>.Load(jacobian, start + 2 * Width), out row.A, out TVector diagonal, out row.C);
            row.B = shift - diagonal;
            row.Scale = Size(shift) + Size(diagonal);
        }
    }

    /// <summary>Eliminates the odd rows, and leaves the even ones at the front of the system.</summary>
    private static LaneSet Halve(Span<Rows> system, Span<Pair> factors)
    {
        LaneSet safe = LaneSet.All;
        TVector earlierA = default, earlierC = default;
        for (int j = 0; j < factors.Length; j++)
        {
            ref Rows low = ref system.At(2 * j), high = ref system.At(2 * j + 1), half = ref system.At(j);
            ref Pair pair = ref factors[j];
            TVector pivot = Shuffles<TVector>.Odds(low.B, high.B), inverse = pair.Inverse = TVector.Inverse(pivot);
            TVector oddA = pair.OddA = Shuffles<TVector>.Odds(low.A, high.A) * inverse;
            TVector oddC = pair.OddC = Shuffles<TVector>.Odds(low.C, high.C) * inverse;
            TVector a = pair.EvenA = Shuffles<TVector>.Evens(low.A, high.A);
            TVector c = pair.EvenC = Shuffles<TVector>.Evens(low.C, high.C);
            TVector fromBefore = a * Shuffles<TVector>.Previous(earlierC, oddC), fromAfter = c * oddA;

            half.B = Shuffles<TVector>.Evens(low.B, high.B) - fromBefore - fromAfter;
            half.A = a * Shuffles<TVector>.Previous(earlierA, oddA);
            half.C = c * oddC;
            half.Scale = Shuffles<Lanes8>.Evens(low.Scale, high.Scale);
            safe &= DiagonalPivot.IsSafe(Size(pivot), Size(fromBefore) + Size(fromAfter), half.Scale);
            earlierA = oddA;
            earlierC = oddC;
        }
        return safe;
    }

    /// <summary>Does to the right-hand side what <see cref="Halve"/> did to the rows.</summary>
    private static void Reduce(Span<Pair> factors, Span<TVector> f, Span<TVector> odds)
    {
        TVector earlier = default;
        for (int j = 0; j < factors.Length; j++)
        {
            ref Pair pair = ref factors[j];
            TVector low = f.At(2 * j), high = f.At(2 * j + 1);
            TVector odd = odds.At(j) = Shuffles<TVector>.Odds(low, high) * pair.Inverse;
            TVector even = TVector.AddProduct(Shuffles<TVector>.Evens(low, high), pair.EvenC, odd);
            f.At(j) = TVector.AddProduct(even, pair.EvenA, Shuffles<TVector>.Previous(earlier, odd));
            earlier = odd;
        }
        f[factors.Length] = default;
    }

    /// <summary>Finds the odd unknowns from the even ones, and interleaves them.</summary>
    private static void Substitute(Span<Pair> factors, Span<TVector> x, Span<TVector> odds)
    {
        TVector later = default;
        for (int j = factors.Length - 1; j >= 0; j--)
        {
            ref Pair pair = ref factors[j];
            TVector even = x.At(j), odd = TVector.AddProduct(odds.At(j), pair.OddA, even);
            odd = TVector.AddProduct(odd, pair.OddC, Shuffles<TVector>.Next(even, later));
            x.At(2 * j) = Shuffles<TVector>.FirstInterleaved(even, odd);
            x.At(2 * j + 1) = Shuffles<TVector>.SecondInterleaved(even, odd);
            later = even;
        }
    }

    private struct Rows
    {
        public TVector A, B, C;
        public Lanes8 Scale;
    }

    /// <summary>The odd rows divided by their pivots, and the even rows' multiples of them.</summary>
    private struct Pair
    {
        public TVector Inverse, EvenA, EvenC, OddA, OddC;
    }
}
