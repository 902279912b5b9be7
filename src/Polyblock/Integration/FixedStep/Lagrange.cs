using Wide = Polyblock.Complex<Polyblock.DoubleDouble>;

namespace Polyblock;

/// <summary>Polynomial interpolation through distinct points, in double-double so that the weights round correctly.</summary>
internal sealed class Lagrange<T> where T : struct, INumeric<T>
{
    private readonly T[] points;
    private readonly T[] scales;

    public Lagrange(T[] points)
    {
        (this.points, scales) = (points, new T[points.Length]);
        for (int j = 0; j < points.Length; j++)
        {
            T product = 1;
            for (int k = 0; k < points.Length; k++)
                product *= k == j ? 1 : points[j] - points[k];
            scales[j] = 1 / product;
        }
    }

    /// <summary>The weight of each point's value in the polynomial at x.</summary>
    public T[] At(T x)
    {
        var weights = new T[points.Length];
        T before = 1, after = 1;
        for (int j = 0; j < points.Length; before *= x - points[j++])
            weights[j] = before * scales[j];
        for (int j = points.Length - 1; j >= 0; after *= x - points[j--])
            weights[j] *= after;
        return weights;
    }
}

/// <summary>Complex double-doubles as a field, for the little linear algebra that a scheme's weights need.</summary>
internal readonly record struct WideField(Wide Value) : IField<WideField>
{
    public bool IsZero => PivotQuality < 1e-28;

    public double PivotQuality => Wide.Largest(Value);

    public static WideField operator +(WideField x, WideField y) => new(x.Value + y.Value);

    public static WideField operator -(WideField x, WideField y) => new(x.Value - y.Value);

    public static WideField operator *(WideField x, WideField y) => new(x.Value * y.Value);

    public static WideField operator /(WideField x, WideField y) => new(x.Value / y.Value);

    /// <summary>The rows of X in matrix X = right.</summary>
    public static Wide[][] Solve(Wide[][] matrix, Wide[][] right)
    {
        static WideField[][] Wrap(Wide[][] rows) => Array.ConvertAll(rows, row => Array.ConvertAll(row, x => new WideField(x)));
        WideField[][] solved = FieldAlgebra.Solve(Wrap(matrix), Wrap(right), out _);
        return Array.ConvertAll(solved, row => Array.ConvertAll(row, x => x.Value));
    }

    public WideField Conjugate() => new(Value.Conjugate);

    public WideField Constant(int n) => new(n);
}
