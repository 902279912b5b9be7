namespace Polyblock;

/// <summary>Everything that a stepper needs to know of one solve.</summary>
internal sealed class Problem(RightHandSide f, double start, double end, SolverOptions options)
{
    public RightHandSide F => f;

    public int Size => f.Size;

    public double Start => start;

    public double End => end;

    public SolverOptions Options => options;

    public Tolerances Tolerances { get; } = new(options, f.Size);

    public Func<IPreconditioner>? Preconditioner =>
        options.Preconditioner ?? (f.System is IOdeSystemWithPreconditioner system ? system.CreatePreconditioner : null);

    public WorkCounter Work { get; } = new();
}
