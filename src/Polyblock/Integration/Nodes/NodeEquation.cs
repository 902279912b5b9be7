using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Polyblock;

/// <summary>How well a node's equation is to be solved, in the norm of the caller's weights.</summary>
/// <param name="Tolerance">The error that may be left.</param>
/// <param name="Noise">A correction below this is rounding.</param>
/// <param name="MostIterations">The most corrections with one matrix.</param>
/// <param name="Reduction">An error below this fraction of the first correction may be left too.</param>
/// <param name="Stall">Corrections below this that stop shrinking under a new Jacobian are the rounding of f.</param>
internal readonly record struct NewtonGoal(double Tolerance, double Noise, int MostIterations, double Reduction = 0, double Stall = 0)
{
    public double ToleranceAfter(double firstCorrection) => Math.Max(Tolerance, Reduction * firstCorrection);
}

/// <summary>Solves y − c f(t, y) = known at one node, keeping its Newton matrix while that pays. Each thread needs its own.</summary>
/// <typeparam name="T">The numbers of f and y: real or complex, double or double-double.</typeparam>
/// <typeparam name="TDouble">The same rounded to doubles, for Jacobians and linear solves.</typeparam>
internal sealed class NodeEquation<T, TDouble> : IImplicitEquations
    where T : struct, INumeric<T>
    where TDouble : struct, INumeric<TDouble>
{
    private const int MostFullNewtonSteps = 60;

    private readonly Evaluator<T> f;
    private readonly NewtonMatrix<TDouble, TDouble> matrix;
    private readonly RefreshPolicy policy;
    private readonly NodeVector<T> residual;
    private readonly NodeVector<TDouble> correction;
    private readonly NodeVector<Real> weights;

    private T time, shift;
    private TDouble factoredShift;
    private NodeVector<T> known, iterate;
    private double? correctionMade;
    private double lastCorrection, noiseSeen;
    private bool linearSolveFailed;

    /// <param name="problem">The solve.</param>
    /// <param name="work">Counts this equation's work.</param>
    /// <param name="weights">1 over each component's tolerance. The caller keeps them up to date.</param>
    public NodeEquation(Problem problem, WorkCounter work, NodeVector<Real> weights)
    {
        (f, matrix, this.weights) = (new(problem.F, work), NewtonMatrix<TDouble, TDouble>.For(problem, work), weights);
        policy = new(matrix.LinearizeCost, matrix.FactorCost);
        known = iterate = residual = new(problem.Size);
        correction = residual as NodeVector<TDouble> ?? new(problem.Size);
    }

    /// <summary>The last solve's iterations, rate and first correction.</summary>
    public Newton Newton { get; } = new();

    /// <summary>Why the last solve failed.</summary>
    public FailureReason Trouble { get; private set; }

    /// <summary>Drops the Jacobian, as after a switch.</summary>
    public void Forget()
    {
        policy.Forget();
        noiseSeen = 0;
    }

    /// <summary>Solves from a predictor, which is left as it is. An old Jacobian that fails is replaced.</summary>
    public bool Solve(T t, T c, NodeVector<T> known, NodeVector<T> predictor, NodeVector<T> y, in NewtonGoal goal)
    {
        (time, shift, this.known, iterate) = (t, 1 / c, known, y);
        noiseSeen *= 0.99;
        Refresh refresh = policy.Choose(Mismatch(), goal);
        if (Attempt(refresh, predictor, goal))
            return true;
        policy.Forget();
        return refresh != Refresh.Jacobian && Attempt(Refresh.Jacobian, predictor, goal);
    }

    /// <summary>Tries the last equation again with a new Jacobian at every iterate: for steps that cannot be shortened.</summary>
    public bool Persist(NodeVector<T> guess, in NewtonGoal goal)
    {
        guess.CopyTo(iterate);
        double previous = 0;
        for (int step = 0; step < MostFullNewtonSteps; step++)
        {
            policy.Forget();
            bool isNear = step > 1 && (lastCorrection < previous / 8 || lastCorrection <= goal.Stall);
            previous = lastCorrection;
            if (Attempt(Refresh.Jacobian, iterate, isNear ? goal : goal with { MostIterations = 1, Stall = 0 }))
                return true;
            if (!double.IsFinite(lastCorrection))
                break;
        }
        return false;
    }

    double IImplicitEquations.Correct()
    {
        if (correctionMade is { } size)
        {
            correctionMade = null;
            return size;
        }
        f.Evaluate(time, iterate.Span, residual.Span);
        return Correct(iterate);
    }

    private bool Attempt(Refresh refresh, NodeVector<T> start, in NewtonGoal goal)
    {
        if (refresh == Refresh.Jacobian)
            Linearize(start);
        else
            f.Evaluate(time, start.Span, residual.Span);
        if (refresh != Refresh.Nothing && !matrix.Factor(factoredShift = Parts.Convert<T, TDouble>(shift)))
        {
            (lastCorrection, Trouble) = (double.NaN, FailureReason.NewtonFailed);
            if (!double.IsFinite(SlopeSize(start)))
                Trouble = FailureReason.NotFinite;
            policy.Forget();
            return false;
        }

        // The rate to expect depends on the first correction, so that one is made before Newton asks for it.
        double mismatch = Mismatch(), first = Correct(start), noise = Math.Max(goal.Noise, noiseSeen);
        correctionMade = first;
        double expectedRate = policy.Begin(refresh, mismatch, first);
        bool converged = Newton.Solve(this, goal.ToleranceAfter(first), noise, goal.MostIterations, expectedRate);
        if (!converged && refresh == Refresh.Jacobian && lastCorrection <= goal.Stall)
            (converged, noiseSeen) = (true, 2 * lastCorrection);
        if (Newton.Iterations > 1)
            policy.Measured(double.IsNaN(Newton.Rate) ? 1 : Math.Clamp(Newton.Rate, Math.Min(1, goal.Noise / (8 * first)), 1), mismatch);
        Trouble = linearSolveFailed ? FailureReason.NewtonFailed : Newton.Trouble;
        return converged;
    }

    /// <summary>Takes J at y, and leaves f there in the residual's place.</summary>
    private void Linearize(NodeVector<T> y)
    {
        if (y is NodeVector<TDouble> point)
        {
            matrix.Linearize(Parts.Convert<T, TDouble>(time), point.Span, correction.Span);
            return;
        }

        // Half of the residual's room takes the rounded f, which is of no use.
        y.ConvertTo(correction);
        Span<TDouble> unused = MemoryMarshal.Cast<T, TDouble>(residual.Span);
        matrix.Linearize(Parts.Convert<T, TDouble>(time), correction.Span, unused[..correction.Span.Length]);
        f.Evaluate(time, y.Span, residual.Span);
    }

    /// <summary>Corrects y into the iterate, given f(t, y) in the residual's place: (σ I − J) Δ = f + σ (known − y).</summary>
    private double Correct(NodeVector<T> y)
    {
        NodeKernels.AddDifference(residual, shift, known, y, residual);
        if (!Parts.IsDouble<T>())
            residual.ConvertTo(correction);
        linearSolveFailed = !matrix.Solve(correction.Span, weights.Doubles);
        NodeKernels.Add(y, correction, iterate);
        double size = NodeKernels.Norm(correction, weights);
        linearSolveFailed &= double.IsFinite(size);
        return lastCorrection = linearSolveFailed ? double.NaN : size;
    }

    private double SlopeSize(NodeVector<T> y)
    {
        f.Evaluate(time, y.Span, residual.Span);
        residual.ConvertTo(correction);
        return NodeKernels.Norm(correction, weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Mismatch()
    {
        TDouble wanted = Parts.Convert<T, TDouble>(shift);
        return TDouble.Largest(wanted - factoredShift) / TDouble.Largest(wanted);
    }
}
