using static Polyblock.Tests.Fixed;
using static Polyblock.Tests.Solver;

namespace Polyblock.Tests;

/// <summary>The inputs that trip solvers, at a fixed step.</summary>
public class FixedHardCaseTests
{
    public static TheoryData<string> Methods => Kinds;

    [Theory, MemberData(nameof(Methods))]
    public void SeveralEventsInOneStepAreAllFound(string method)
    {
        var solution =
            Ode.Solve(new Formula("cubic"), [-120], -8, 4, Options(method, 1) with { Events = [new((t, y) => y[0])] });

        Assert.Equal(3, solution.Events.Count);
        Assert.InRange(Distance([-6, -2, 2], solution.Events.Select(e => e.Time)), 0, 1e-8);
        Assert.Equal(120, solution.Final[0], 1e-7);
    }

    [Theory, MemberData(nameof(Methods))]
    public void AConstantStaysExactlyConstantAndFiresNoEvent(string method)
    {
        SolverOptions options = Options(method, 20) with { Events = [new((t, y) => y[0] - 3.7) { Stops = true }] };
        var solution = Ode.Solve(new Formula("constant"), [3.7], 0, 10, options);

        Assert.Equal((10, 3.7, 20), (solution.Time, solution.Final[0], solution.Work.Steps));
    }

    [Theory, MemberData(nameof(Methods))]
    public void RepeatedResetsKeepTheirTimes(string method)
    {
        var solution = Ode.Solve(new Formula("ball"), [1, 0], 0, 50, Bouncing(method, 1, 333));

        Assert.Equal(25, solution.Events.Count);
        Assert.InRange(
            Distance(Enumerable.Range(0, 25).Select(k => 2.0 * k + 1), solution.Events.Select(e => e.Time)), 0, 1e-8);
        Assert.Equal(1, solution.Final[0], 1e-8);
    }

    [Theory, MemberData(nameof(Methods))]
    public void EventsThatPileUpAreAFailure(string method)
    {
        var failure = Fails(new Formula("ball"), [1, 0], 4, Bouncing(method, 0.5, 50));

        Assert.Equal(FailureReason.EventsPileUp, failure.Reason);
        Assert.Equal(3, failure.Time, 1e-3);
    }

    [Theory, MemberData(nameof(Methods))]
    public void SwitchesAreLocated(string method)
    {
        Assert.Equal(0.1, Ode.Solve(new Formula("pulse"), [0], 0, 100, Options(method, 7)).Final[0], 1e-11);
        Assert.Equal(3 - 1 / Math.E, Ode.Solve(new Formula("saturation"), [0], 0, 3, Options(method, 100)).Final[0], 1e-6);
    }

    [Theory, MemberData(nameof(Methods))]
    public void TimeMayRunBackward(string method)
    {
        double[] times = [.. Enumerable.Range(0, 126).Select(k => k / -10.0)];
        var solution =
            Ode.Solve(new Formula("oscillator"), [0, 0.1], 0, -12.5, Options(method, 700) with { OutputTimes = times });

        Assert.Equal(times, solution.Times);
        Assert.InRange(Distance(times.Select(t => 0.1 * Math.Sin(t)), solution.States.Select(y => y[0])), 0, 1e-6);
    }

    [Theory, MemberData(nameof(Methods))]
    public void AnEmptySpanTakesNoStepsAndEachEndIsOutputOnce(string method)
    {
        var empty = Ode.Solve(new Formula("linear", -1), [1], 0, 0, Options(method, 5));
        Assert.Equal((1, 0), (empty.Final[0], empty.Work.Steps));

        double[] times = [.. Enumerable.Range(0, 16).Select(k => k / 10.0)];
        var solution = Ode.Solve(new Formula("constant", 1), [0], 0, 1.5, Options(method, 15) with { OutputTimes = times });
        Assert.Equal(times, solution.Times);
        Assert.InRange(Distance(times, solution.States.Select(y => y[0])), 0, 1e-12);
    }

    [Theory, MemberData(nameof(Methods)), InlineData("real"), InlineData("slanted"), InlineData("lobatto")]
    public void FIsNotCalledOutsideTheSpan(string method)
    {
        foreach (int steps in (int[])[1, 3, 49])
        {
            Assert.Equal(Math.Exp(2e-4), Ode.Solve(new Fenced(0, 1e-4), [1], 0, 1e-4, Options(method, steps)).Final[0], 1e-12);
            Assert.Equal(
                Math.Exp(-0.04), Ode.Solve(new Fenced(0.1, 0.12), [1], 0.12, 0.1, Options(method, steps)).Final[0], 1e-6);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void FThatTurnsNaNFailsAtOnce(string method)
    {
        var failure = Fails(new Formula("NaN after the start"), [0], 1, Options(method, 10) with { OutputTimes = [0, 0.5, 1] });

        Assert.Equal((FailureReason.NotFinite, 0), (failure.Reason, failure.Time));
        Assert.InRange(failure.Partial.Work.Evaluations, 1, 10_000);
    }

    [Theory, MemberData(nameof(Methods)), InlineData("bdf-smfc 8 1/2"), InlineData("lopsided"), InlineData("coupled")]
    public void PolesAndBranchPointsAreFailuresAtTheirTime(string method)
    {
        foreach (int steps in (int[])[1, 2, 7, 20, 101, 1000])
        {
            double near = 20.0 / steps;
            Assert.Equal(1, Fails(new Formula("pole"), [1], 2, Options(method, steps)).Time, near);
            Assert.Equal(1, Fails(new Formula("weak pole", 1e-3), [1], 2.3, Options(method, steps)).Time, near);
            AssertStaysAtZeroOrFails(Options(method, steps), near);
            Assert.Equal(1, Fails(new Formula("root of time"), [1], 2, Options(method, steps)).Time, near);
        }
        Assert.Equal(0.0025, Ode.Solve(new Formula("root"), [1], 0, 1.9, Options(method, 50)).Final[0], 1e-7);
    }

    [Theory, MemberData(nameof(Methods))]
    public void ARunThatIsMerelyInaccurateIsNotRefused(string method) =>
        Assert.InRange(Error(Options(method, 12), end: 3), 1e-9, 0.1);

    [Theory]
    [InlineData("bdf-smfc 8 1/2"), InlineData("bdf-pmfc 4 1/2"), InlineData("bdf2"), InlineData("radau 3"), InlineData("esdirk4")]
    public void SteppingOverARelaxationJumpIsAFailure(string method)
    {
        // The slow branch ends at t = 3/2 − ln 2, and an implicit step can go on along the unstable one.
        foreach (int steps in (int[])[100, 1000])
            Assert.InRange(Fails(new Relaxation(), [2, 0], 1.5, Options(method, steps)).Time, 0.75, 1.5);
    }

    [Theory]
    [InlineData("adams-pmfc-vi-explicit 4 1", 1e3), InlineData("bdf-pmfcmj 5 1/2", 1)]
    public void AnInstabilityIsAFailureLongBeforeItOverflows(string method, double stiffness)
    {
        var failure = Fails(new Formula("tracking", stiffness), [0], 2, Options(method, 200));

        Assert.Equal(FailureReason.Unstable, failure.Reason);
        Assert.InRange(Math.Abs(failure.Partial.Final[0]), 0, 1e3);
    }

    [Theory]
    [InlineData("bdf-smfc 8 1/2"), InlineData("bdf-smfc 7 3/20"), InlineData("adams-smfcmj-vi-icheb 5 9/20")]
    [InlineData("gbdf-smvc 4 3/10"), InlineData("bdf6"), InlineData("radau 3")]
    public void AStiffTransientAtTheStartDoesNotSpoilTheRun(string method)
    {
        // Robertson's problem has a second root, at a negative concentration, on which a poor first block would settle.
        foreach (int steps in (int[])[33, 70, 150, 400])
            Assert.Equal(0.7158270687, Ode.Solve(new Robertson(), [1, 0, 0], 0, 40, Options(method, steps)).Final[0], 1e-3);
        Assert.Equal(Math.Sin(2), Ode.Solve(new Formula("tracking", 1e8), [5], 0, 2, Options(method, 50)).Final[0], 1e-6);
    }

    [Theory, MemberData(nameof(Methods))]
    public void TheScaleOfTheStateAndOfTheTolerancesDoesNotMatter(string method)
    {
        foreach (double size in (double[])[1, 1e-60, 1e60])
        {
            var solution =
                Ode.Solve(new Formula("transfer"), [size, 0, 0], 0, 1, Options(method, 100) with { AbsoluteTolerance = 0 });
            Assert.InRange(Distance([1 / Math.E, 1 - 1 / Math.E, 0], solution.Final.Select(y => y / size)), 0, 1e-7);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void ARemovableSingularityIsNeverASilentZero(string method)
    {
        Assert.Equal(9.99750069e-4, Ode.Solve(new Formula("rate"), [0], 0, 1e-3, Options(method, 10)).Final[0], 1e-11);
        Assert.Equal(FailureReason.NotFinite, Fails(new Formula("naive rate"), [0], 1e-3, Options(method, 10)).Reason);
    }

    private static OdeSolverException Fails(IOdeSystem system, double[] y0, double end, SolverOptions options) =>
        Assert.Throws<OdeSolverException>(() => Ode.Solve(system, y0, 0, end, options));

    /// <summary>y' = −√y reaches 0 at t = 2, and the rising parabola would be at 1/4 by t = 3.</summary>
    private static void AssertStaysAtZeroOrFails(SolverOptions options, double near)
    {
        try
        {
            double h = 3.0 / options.Steps.Value;
            Assert.Equal(0, Ode.Solve(new Formula("root"), [1], 0, 3, options).Final[0], h * h / 200);
        }
        catch (OdeSolverException failure)
        {
            Assert.Equal(2, failure.Time, near);
        }
    }

    private static SolverOptions Bouncing(string method, double restitution, int steps) => Options(method, steps) with
    {
        Events = [new((t, y) => y[0]) { Direction = Crossing.Falling, Reset = (t, y) => y[1] *= -restitution }],
    };

    private readonly struct Relaxation : IOdeSystem
    {
        public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T> =>
            (dydt[0], dydt[1]) = (y[1], 1e6 * ((1 - y[0] * y[0]) * y[1] - y[0]));
    }

    private readonly struct Robertson : IOdeSystem
    {
        public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T>
        {
            (dydt[0], dydt[2]) = (1e4 * y[1] * y[2] - 0.04 * y[0], 3e7 * y[1] * y[1]);
            dydt[1] = -dydt[0] - dydt[2];
        }
    }
}
