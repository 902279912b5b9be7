namespace Polyblock;

/// <summary>Error-controlled block BDF on imaginary nodes: bdf-smfc with odd q, its weights made anew at every step.</summary>
/// <remarks>
/// The first block, and a new one after trouble, is read off the polynomial of a Radau step. Starting from the real
/// axis amplifies rounding by a bounded factor; integrating up the imaginary axis would not.
/// </remarks>
internal sealed class BlockStepper : AdaptiveStepper
{
    private readonly RadauStepper starter;
    private readonly ImaginaryBlock block;
    private readonly double mostGrowth;
    private readonly int order;
    private double[] samples = [];
    private double limit;
    private StepController controller;
    private int failures;

    // Which of the two takes the next step, and which took the last one.
    private bool starting;
    private bool lastWasStart;

    public BlockStepper(Problem problem, int? order) : base(problem)
    {
        if (problem.F.System is null)
            throw Arguments.Wrong($"block evaluates f at complex points, so it needs an IOdeSystem. A function over doubles can use radau.");
        this.order = order ?? problem.Tolerances.Tightest switch { > 1e-3 => 5, > 1e-7 => 7, _ => 9 };
        (double alpha, mostGrowth) = Settings(this.order);
        (starter, block) = (new(problem, 13), new(problem, this.order, alpha));
    }

    public override string Name => "block";

    public override ReadOnlySpan<double> State => starting || lastWasStart ? starter.State : block.State;

    public override SampleGrid Grid => lastWasStart ? starter.Grid : ImaginaryBlock.Grid;

    protected override bool HalvesLastSteps => true;

    /// <summary>The method that this one is while its step does not change.</summary>
    public static BlockMethod AtEqualSteps(int order) => BlockMethod.Create("bdf-smfc", order, Settings(order).Alpha);

    public override void Restart(double t, ReadOnlySpan<double> y, double limit)
    {
        (this.limit, starting) = (limit, true);
        starter.Restart(t, y, limit);
    }

    public override double NextTime(double t, double limit)
    {
        if (!starting && failures < 2 && base.NextTime(t, limit) is var next && next != t)
            return next;
        if (!starting)
            Restart(t, block.State, limit);
        return starter.NextTime(t, limit);
    }

    public override bool TryStep(double t, double next) => starting ? TryToStart(t, next) : TryBlock(t, next);

    public override void Sample(Span<double> samples)
    {
        if (lastWasStart)
            starter.Sample(samples);
        else
            block.Sample(samples);
    }

    // Steps that grow faster than this excite the parasitic roots.
    private static (double Alpha, double MostGrowth) Settings(int order) => order switch
    {
        3 => (0.7, 1.6),
        5 => (0.4, 1.3),
        7 => (0.35, 1.17),
        9 => (0.25, 1.1),
        _ => (0.2, 1.06),
    };

    private bool TryToStart(double t, double next)
    {
        bool accepted = starter.TryStep(t, next);
        Trouble = starter.Trouble;
        if (!accepted)
            return false;

        // The block's steps can grow only slowly, so it takes over once the solution's own time scale has been found.
        double step = Math.Abs(next - t);
        lastWasStart = true;
        if (Math.Min(starter.Step, Problem.Options.MaxStep) < 3 * step && next != limit)
        {
            if (samples.Length == 0)
                samples = new double[Problem.Size * starter.Grid.Count];
            starter.Sample(samples);
            Step = block.Start(new(t, next, starter.Grid, samples), Knob.Radius * step);
            (starting, controller, failures) = (false, default, 0);
        }
        return true;
    }

    private bool TryBlock(double t, double next)
    {
        double step = Math.Abs(next - t), error = block.TryStep(t, next);
        if (!(error <= 1))
        {
            Trouble = new(double.IsNaN(error) ? FailureReason.NotFinite : FailureReason.StepTooSmall);
            Step = step * Math.Max(controller.Reject(double.IsFinite(error) ? error : 1e9, order + 1, Knob.BSafety), 0.5);
            failures++;
            return false;
        }

        block.Accept();
        Step = step * Math.Clamp(Knob.BSafety * Math.Pow(Math.Max(error, 1e-12), -Knob.Gain / (order + 1)), 0.5, mostGrowth);
        (lastWasStart, failures) = (false, 0);
        return true;
    }
}
