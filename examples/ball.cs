#:project ../src/Polyblock
// A ball that loses a fifth of its speed at each bounce, as a plain lambda with an event. Run: dotnet run examples/ball.cs
using Polyblock;

var bounce = new OdeEvent((t, y) => y[0])
{
    Name = "the bounce",
    Direction = Crossing.Falling,
    Reset = (t, y) => y[1] *= -0.8,
};

try
{
    Ode.Solve((t, y, dydt) => (dydt[0], dydt[1]) = (y[1], -9.81), y0: [1, 0], t0: 0, tEnd: 5, new() { Events = [bounce] });
}
catch (OdeSolverException failure) when (failure.Reason == FailureReason.EventsPileUp)
{
    // The bounces have a finite sum, and the model says nothing of what comes after.
    foreach (var hit in failure.Partial.Events.Take(3))
        Console.WriteLine($"bounce at t = {hit.Time:F6}, at {-hit.State[1]:F4} m/s");
    Console.WriteLine($"at rest from t = {failure.Time:F4}");
}
