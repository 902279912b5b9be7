namespace Polyblock;

/// <summary>Tells a step that is merely inaccurate from one that passed a pole or a branch point, or blew up.</summary>
/// <remarks>
/// All of these look alike from within a method: the step lands far from where its inputs pointed. While steps do, an
/// adaptive solve on the real axis runs beside them. It changes no value, and only says whether a solution exists.
/// </remarks>
internal sealed class RealPathGuard(Problem problem, bool hasComplexNodes) : IDisposable
{
    // A step is suspect if it misses its forecast by this part of its own length, and by more than a trifle.
    private const double Surprise = 0.05, Trifle = 1e-6;

    // The adaptive solve goes on for some steps more, because its pole and the method's are a little apart.
    private const int StepsAfter = 2;
    private const int MostTries = 1500;
    private const double BlowUp = 30;

    private Problem? shadowProblem;
    private Stepper? shadow;
    private int stepsLeft, rest, nextRest = 1;
    private double largestTrusted;

    public static bool IsSuspect(double miss, double length) => !(miss <= Math.Max(Surprise * length, Trifle));

    public void Restart() => stepsLeft = 0;

    /// <summary>Hears of a step from (t, y) to (next, result), and says what is wrong with it, if anything.</summary>
    public Failure? Check(double t, NodeVector<Real> y, double next, NodeVector<Real> result, bool isSuspect)
    {
        if ((!isSuspect && stepsLeft == 0) || rest-- > 0)
            return null;
        shadow ??= CreateShadow();
        if (stepsLeft == 0)
        {
            shadow.Restart(t, y.Doubles, next);
            largestTrusted = Math.Max(largestTrusted, Scale.Size(y));
        }
        (stepsLeft, rest) = (isSuspect ? StepsAfter : stepsLeft - 1, 0);

        bool? arrived = Follow(t, next);
        shadowProblem!.Work.MoveTo(problem.Work);
        if (arrived == true)
            return Scale.Size(result) > BlowUp * (largestTrusted + problem.Tolerances.Absolute[0])
                ? new(FailureReason.Unstable) : null;
        stepsLeft = 0;
        if (arrived == false)
            return hasComplexNodes && shadow.Trouble.Reason != FailureReason.NotFinite
                ? shadow.Trouble with { Reason = FailureReason.LeftRealSolution } : shadow.Trouble;

        // Too fine to follow, like an oscillation that the method is meant to damp: look ever more seldom.
        rest = nextRest = Math.Min(2 * nextRest, 1 << 20);
        return null;
    }

    public void Dispose() => shadow?.Dispose();

    private Stepper CreateShadow() =>
        Steppers.For(shadowProblem = new(problem.F, problem.Start, problem.End, problem.Options with
    {
        Method = OdeMethod.Radau,
        Steps = null,
        Precision = Precision.Double,
        RelativeTolerance = Trifle,
        RelativeTolerances = null,
        FirstStep = null,
        MaxStep = double.PositiveInfinity,
    }));

    /// <summary>Whether the adaptive solve gets there; null if it takes too long to tell.</summary>
    private bool? Follow(double t, double end)
    {
        for (int tries = 0; t != end; tries++)
        {
            if (tries == MostTries)
                return null;
            double next = shadow!.NextTime(t, end);
            if (next == t)
                return false;
            if (!shadow.TryStep(t, next))
                continue;
            t = next;
            foreach (double x in shadow.State)
                largestTrusted = Math.Max(largestTrusted, Math.Abs(x));
        }
        return true;
    }
}
