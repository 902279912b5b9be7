namespace Polyblock;

/// <summary>A user's f as one solve sees it: its structure, and the branches on which its switches are held.</summary>
internal sealed class RightHandSide
{
    /// <summary>Traces <paramref name="system"/>, which shows its sparsity and its switches.</summary>
    public RightHandSide(IOdeSystem system, int size)
    {
        (System, Size) = (system, size);
        using DependencyGraph graph = new(size);
        Tracer[] y = new Tracer[size], dydt = new Tracer[size];
        for (int i = 0; i < size; i++)
            y[i] = new(DependencyGraph.FirstState + i);
        system.Evaluate(new Tracer(DependencyGraph.Time), y, dydt);

        Pattern = SparsityPattern.FromRows(size, (i, row) => graph.CollectStates(dydt[i].Node, row), EntryLimit(size));
        SwitchesOnTimeAlone = [.. graph.SwitchesOnTimeAlone];
        Branches = SwitchesOnTimeAlone.Length > 0 ? new(SwitchesOnTimeAlone.Length) : null;
        (Operations, MayPulse) = (size + graph.Operations, graph.MayPulse);
        MayHavePoles = graph.MayHavePoles;
    }

    /// <summary>Wraps a black box, whose sparsity is probed around its first point.</summary>
    public RightHandSide(OdeFunction function, double t, ReadOnlySpan<double> y)
    {
        (BlackBox, Size) = (function, y.Length);
        Pattern = PatternProbe.Find(function, t, y, EntryLimit(Size));
        Operations = Pattern?.Count ?? Size;
    }

    public int Size { get; }

    /// <summary>The generic f, or null for a black box.</summary>
    public IOdeSystem? System { get; }

    /// <summary>The f over doubles, or null for a generic one.</summary>
    public OdeFunction? BlackBox { get; }

    /// <summary>Where the Jacobian may be non-zero, or null if that is too much to store.</summary>
    public SparsityPattern? Pattern { get; }

    /// <summary>The held branches, or null if f has no switch.</summary>
    public Branches? Branches { get; }

    public bool[] SwitchesOnTimeAlone { get; } = [];

    /// <summary>Whether f may hold a smooth pulse in time, such as a Gaussian or a product of sigmoids.</summary>
    public bool MayPulse { get; }

    /// <summary>Whether f may divide by something that passes through zero.</summary>
    public bool MayHavePoles { get; } = true;

    /// <summary>Roughly how many operations one evaluation takes.</summary>
    public int Operations { get; }

    // Room for a dense matrix of size 2000, or for a wide stencil at any size.
    private static int EntryLimit(int size) => (int)Math.Clamp(128L * size, 4_000_000, 1 << 30);
}
