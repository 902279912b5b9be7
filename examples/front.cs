#:project ../src/Polyblock
// Nagumo's equation u_t = u_xx + u (1 - u) (u - a) by the method of lines. Run: dotnet run examples/front.cs
using Polyblock;

const int Cells = 4000;
const double Length = 100, A = 0.25;

// The exact front, which travels at (1 - 2a)/√2.
static double Front(double x, double t) => 1 / (1 + Math.Exp((x - 30 - (1 - 2 * A) / Math.Sqrt(2) * t) / Math.Sqrt(2)));

double[] grid = [.. Enumerable.Range(0, Cells).Select(i => (i + 0.5) * Length / Cells)];
double[] start = [.. grid.Select(x => Front(x, 0))];

// No Jacobian and no bandwidth are given: the solver finds that the system is tridiagonal.
using var solver = Ode.Start(new Nagumo(Length / Cells, A), start, t0: 0, tEnd: 100, new() { Storage = Storage.Final });
for (int t = 25; t <= 100; t += 25)
{
    double[] u = solver.AdvanceTo(t).ToArray();
    double error = grid.Select((x, i) => Math.Abs(u[i] - Front(x, t))).Max();
    Console.WriteLine($"t = {t,3}: front at x = {u.Sum() * Length / Cells:F2}, {error:0e0} from the exact one");
}

internal sealed class Nagumo(double dx, double a) : IOdeSystem
{
    public void Evaluate<T>(T t, ReadOnlySpan<T> u, Span<T> dudt) where T : struct, IScalar<T>
    {
        for (int i = 0; i < u.Length; i++)
        {
            T left = u[Math.Max(i - 1, 0)], right = u[Math.Min(i + 1, u.Length - 1)];
            dudt[i] = (left - 2 * u[i] + right) * (1 / (dx * dx)) + u[i] * (1 - u[i]) * (u[i] - a);
        }
    }
}
