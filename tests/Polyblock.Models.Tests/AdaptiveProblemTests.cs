using System.Runtime.InteropServices;

namespace Polyblock.Models.Tests;

/// <summary>The adaptive methods on the standard problems, against solutions computed in extended precision.</summary>
public class AdaptiveProblemTests
{
    // The last two figures bound the steps at rtol 1e-9 and the evaluations with them: 1.4 times what they take.
    [Theory]
    [InlineData("rober", "radau", 230, 6700), InlineData("rober", "block", 790, 6100)]
    [InlineData("hires", "radau", 100, 3700), InlineData("hires", "block", 310, 3100)]
    [InlineData("orego", "radau", 480, 18200), InlineData("orego", "block", 1740, 18200)]
    [InlineData("vdpol", "radau", 360, 10700), InlineData("vdpol", "block", 1580, 13200)]
    [InlineData("pollu", "radau", 70, 1900), InlineData("pollu", "block", 520, 5100)]
    public void TheErrorFollowsTheTolerance(string name, string method, int mostSteps, int mostEvaluations)
    {
        List<double> errors = [];
        for (int digits = 4; digits <= 11; digits++)
        {
            double rtol = Math.Pow(10, -digits);
            Solution solution = Solve(name, method, rtol);
            errors.Add(Error(name, solution, relative: true));
            Assert.InRange(errors[^1], 0, 100 * rtol);
            Assert.Equal(method, solution.Method);
            if (digits == 9)
            {
                Assert.InRange(solution.Work.Steps + solution.Work.Rejected, 1, mostSteps);
                Assert.InRange(solution.Work.Evaluations, 1, mostEvaluations);
            }
        }
        Assert.All(errors.Zip(errors.Skip(3)), pair => Assert.True(pair.Second < pair.First / 5, string.Join(' ', errors)));
    }

    [Theory]
    [InlineData("rober"), InlineData("hires"), InlineData("orego"), InlineData("vdpol"), InlineData("pollu")]
    public void ABlackBoxIsSolvedAsWell(string name)
    {
        Model model = Model.BuiltIn(name);
        foreach (double rtol in (double[])[1e-2, 1e-4, 1e-7, 1e-11])
        {
            Solution solution = Ode.Solve(Plain(model), model.InitialState, 0, model.EndTime, Options(model, "radau", rtol));
            Assert.InRange(Error(name, solution, relative: true), 0, 10 * rtol);
        }
    }

    [Theory]
    [InlineData("burgers", "radau", 200), InlineData("burgers", "block", 900)]
    [InlineData("brusselator", "radau", 70), InlineData("brusselator", "block", 350)]
    public void PartialDifferentialEquationsNeedNoHint(string name, string method, int mostSteps)
    {
        Solution solution = Solve(name, method, 1e-5);

        Assert.InRange(Error(name, solution, relative: false), 0, 1e-4);
        Assert.InRange(solution.Work.Steps + solution.Work.Rejected, 1, mostSteps);
    }

    [Fact]
    public void ALargeBlackBoxGetsColouredDifferences()
    {
        Model model = Model.BuiltIn("burgers");
        Solution solution = Ode.Solve(Plain(model), model.InitialState, 0, 1, Options(model, "radau", 1e-5));

        Assert.InRange(Error("burgers", solution, relative: false), 0, 1e-5);
        Assert.InRange(solution.Work.Evaluations, 1, 15_000);
    }

    [Theory]
    [InlineData("radau"), InlineData("block")]
    public void MemoryGrowsLinearlyWithTheGrid(string method)
    {
        (long Bytes, double Middle) Run(int n)
        {
            Model model = Model.BuiltIn("burgers").With("n", n);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Solution solution = Ode.Solve(model.System, model.InitialState, 0, 0.01, Options(model, method, 1e-5));
            return (GC.GetAllocatedBytesForCurrentThread() - before, solution.Final[n / 2]);
        }

        var (coarse, fine) = (Run(4_999), Run(49_999));
        Assert.InRange(fine.Bytes, 1, 11 * coarse.Bytes);
        Assert.Equal(coarse.Middle, fine.Middle, 1e-5);
    }

    private static Solution Solve(string name, string method, double rtol)
    {
        Model model = Model.BuiltIn(name);
        return Ode.Solve(model.System, model.InitialState, 0, model.EndTime, Options(model, method, rtol));
    }

    private static SolverOptions Options(Model model, string method, double rtol) => model.OptionsFor(rtol) with
    {
        AbsoluteTolerance = model.Name == "rober" ? 1e-8 * rtol : model.OptionsFor(rtol).AbsoluteTolerance,
        Method = method == "block" ? OdeMethod.Block : OdeMethod.Radau,
        Storage = Storage.Final,
    };

    private static OdeFunction Plain(Model model) => (t, y, dydt) => model.System.Evaluate<Real>(
        t, MemoryMarshal.Cast<double, Real>(y), MemoryMarshal.Cast<double, Real>(dydt));

    private static double Error(string name, Solution solution, bool relative) => Repository.ReferenceSolution(name)
        .Zip(solution.Final, (exact, found) => Math.Abs(found - exact) / (relative ? Math.Abs(exact) : 1)).Max();
}
