namespace Polyblock;

/// <summary>Bounds the work of an adaptive solve, and ends it early if it is plainly stuck.</summary>
internal sealed class StepBudget(Problem problem)
{
    private const int Window = 10_000;

    private readonly long limit = problem.Options.Steps is null ? problem.Options.MaxSteps : long.MaxValue;
    private long spent;
    private (double Time, long Rejected) windowStart = (problem.Start, 0);

    /// <summary>Grants the full limit again, as each frame of a simulation gets.</summary>
    public void Renew() => spent = 0;

    /// <summary>Counts one try at a step from t, and says why the solve must end, if it must.</summary>
    public FailureReason? Spend(double t) => ++spent > limit ? FailureReason.TooManySteps
        : spent % Window == 0 && IsStuck(t) ? FailureReason.Chattering : null;

    // A jump in a black box that the solution cannot leave shows as endless rejections at a crawl.
    private bool IsStuck(double t)
    {
        double progress = Math.Abs(t - windowStart.Time), left = Math.Abs(problem.End - t);
        long rejected = problem.Work.Rejected - windowStart.Rejected;
        windowStart = (t, problem.Work.Rejected);
        return problem.F.BlackBox is not null && rejected > Window / 5 && progress < 0.01 * Math.Abs(t - problem.Start)
            && double.IsFinite(left) && left * Window > progress * limit;
    }
}
