using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>A scalar that knows only what it depends on. One call of f with it shows the sparsity and the switches.</summary>
internal readonly struct Tracer(int node) : IScalar<Tracer>
{
    /// <summary>This value's place in the <see cref="DependencyGraph"/> that is being recorded.</summary>
    public readonly int Node = node;

    public static implicit operator Tracer(double value) => default;

    public static Tracer operator +(Tracer a, Tracer b) => new(DependencyGraph.Join(a.Node, b.Node));

    public static Tracer operator -(Tracer a, Tracer b) => a + b;

    public static Tracer operator *(Tracer a, Tracer b) => a + b;

    public static Tracer operator /(Tracer a, Tracer b)
    {
        if (b.Node != DependencyGraph.Constant)
            DependencyGraph.NoteDivision();
        return a + b;
    }

    public static Tracer operator -(Tracer a) => a;

    public static Tracer Pow(Tracer x, Tracer y) => Steep(x + y);

    public static Tracer Pow(Tracer x, double y) => y >= Powers.Steep ? Steep(x) : y < 0 ? x / x : x;

    public static Tracer Tan(Tracer x) => x / x;

    public static Tracer Select(Tracer condition, Tracer a, Tracer b) => Floor(condition) + a + b;

    public static Tracer Floor(Tracer x) => new(DependencyGraph.Switch(x.Node));

    public static Tracer Map<TFunction>(Tracer x) where TFunction : IFunction<TFunction> => TFunction.LevelsOff ? Steep(x) : x;

    public static Tracer Where(Tracer condition, Tracer a, Tracer b) => a + b;

    public static Tracer RoundDown(Tracer x) => default;

    public static Vector512<double> RealParts(Tracer x) => default;

    private static Tracer Steep(Tracer x)
    {
        if (x.Node == DependencyGraph.Time)
            DependencyGraph.NotePulse();
        return x;
    }
}
