using static Polyblock.Tests.Solver;

namespace Polyblock.Tests;

/// <summary>Problems on which a long step can meet its error estimate and still be quite wrong.</summary>
public class FalseSuccessTests
{
    public static TheoryData<string> Ways => All;

    [Theory, MemberData(nameof(Ways))]
    public void GrowthFromBelowTheToleranceIsFollowed(string way)
    {
        Assert.Equal(1, Solve(way, new Formula("logistic"), [1e-20], 0, 100, new()).Final[0], 1e-5);

        double[] cycle = Solve(way, new Formula("Hopf"), [1e-14, 0], 0, 60, new()).Final;
        Assert.Equal(1, double.Hypot(cycle[0], cycle[1]), 1e-4);
    }

    [Theory, MemberData(nameof(Ways))]
    public void ASaturatedEnzymeStopsWhenItsSubstrateRunsOut(string way)
    {
        foreach (double saturation in (double[])[1e-2, 1e-4, 1e-6, 1e-7])
            Assert.Equal(0, Solve(way, new Formula("enzyme", saturation), [1], 0, 5, new()).Final[0], 1e-8);
    }

    [Theory]
    [InlineData("radau"), InlineData("block")]
    public void ANarrowPoleAwayFromZeroIsNotPassed(string way)
    {
        Assert.Equal(1,
            Solve(way, new Formula("activation", 1e-4), [0], 0, 500, new() { RelativeTolerance = 1e-3 }).Final[0], 1e-3);
        Assert.Equal(1,
            Solve(way, new Formula("activation", 1e-8), [0], 0, 5, Tight with { RelativeTolerance = 1e-10 }).Final[0], 1e-9);

        // The default tolerance is wider than the gap between this steady state and the pole.
        var failure = Fails(way, new Formula("activation", 1e-8), [0], 5, new());
        Assert.Equal(FailureReason.Pole, failure.Reason);
        Assert.Equal(1, failure.Time, 1e-4);
    }

    [Theory, MemberData(nameof(Ways))]
    public void ASolutionThatEndsAtAPoleFailsThere(string way)
    {
        foreach (double tolerance in (double[])[1e-2, 1e-4, 1e-8])
        {
            SolverOptions options = new() { RelativeTolerance = tolerance, AbsoluteTolerance = tolerance };
            Assert.Equal(0.5, Fails(way, new Formula("collapse"), [1], 1, options).Time, 10 * tolerance);
            Assert.Equal(Math.PI / 2, Fails(way, new Formula("tangent"), [0], 3, options).Time, 10 * tolerance);
        }
    }

    [Theory, MemberData(nameof(Ways))]
    public void ARemovableSingularityIsCrossed(string way) =>
        Assert.Equal(Solve(way, new Formula("rate"), [-3], 0, 3).Final[0],
            Solve(way, new Formula("naive rate"), [-3], 0, 3).Final[0], 1e-8);

    [Theory, MemberData(nameof(Ways))]
    public void ATransientTooFastForTheClockDiesOut(string way) =>
        Assert.Equal(0, Solve(way, new Formula("linear", -1e15), [1], 5, 6, new()).Final[0], 1e-9);
}
