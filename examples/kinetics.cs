#:project ../src/Polyblock
// Robertson's reactions, whose rates span nine orders of magnitude. Run: dotnet run examples/kinetics.cs
using Polyblock;

var options = new SolverOptions
{
    RelativeTolerance = 1e-8,
    AbsoluteTolerances = [1e-14, 1e-20, 1e-14],   // B never exceeds 4e-5, so it needs a smaller one.
    OutputTimes = [.. Enumerable.Range(-1, 7).Select(k => 4 * Math.Pow(10, k))],
};
var solution = Ode.Solve(new Robertson(), y0: [1, 0, 0], t0: 0, tEnd: 4e5, options);

Console.WriteLine("       t           A           B           C");
foreach (var (t, y) in solution.Times.Zip(solution.States))
    Console.WriteLine($"{t,8:0.0e0} {y[0],11:0.00000e0} {y[1],11:0.00000e0} {y[2],11:0.00000e0}");
Console.WriteLine($"{solution.Method} took {solution.Work.Steps} steps.");

internal readonly struct Robertson : IOdeSystem
{
    public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T>
    {
        T slow = 0.04 * y[0], fast = 3e7 * y[1] * y[1], back = 1e4 * y[1] * y[2];
        dydt[0] = back - slow;
        dydt[1] = slow - back - fast;
        dydt[2] = fast;
    }
}
