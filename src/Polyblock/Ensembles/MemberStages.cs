using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>The stage equations of Radau steps for eight members, one to a lane, each at its own time and step.</summary>
/// <remarks>
/// These are the equations of <see cref="RadauStages"/>, whose lanes hold the stages instead. Here no lane may depend on
/// another, so every change is masked by the lanes that asked for it, and every step has a new Jacobian.
/// </remarks>
internal sealed class MemberStages
{
    private readonly int n, s;
    private readonly RadauTableau tableau;
    private readonly Tolerances tolerances;
    private readonly MemberSystem.Binding<Lanes8> f;
    private readonly MemberSystem.Binding<Dual<Lanes8, Lanes8>> dualF;
    private readonly Jacobian<Lanes8> jacobian;
    private readonly ShiftedLU<Lanes8, Lanes8> realMode;
    private readonly ShiftedLU<Lanes8, Complex<Lanes8>>[] complexModes;
    private readonly StageMatrix slopes, toModes, fromModes, toTaylor, probeValue, probeSlope;

    // One vector each; then one for each stage, or for each power in the last step's polynomial about its end.
    private readonly AlignedArray<Lanes8> start, weights, state, slope;
    private readonly AlignedArray<Lanes8> increments, residuals, work, taylor;
    private Lanes8 time, end, perStep;

    public MemberStages(MemberSystem system, Problem problem, RadauTableau tableau)
    {
        (n, s, this.tableau, tolerances) = (problem.Size, tableau.Stages, tableau, problem.Tolerances);
        (f, dualF) = (system.Bind<Lanes8>(), system.Bind<Dual<Lanes8, Lanes8>>());
        SparsityPattern pattern = problem.F.Pattern!;
        jacobian = new DualJacobian<Lanes8, Dual<Lanes8, Lanes8>>(problem.F, new(pattern), problem.Work);
        realMode = Elimination<Lanes8, Lanes8>.LaneByLane(pattern);
        complexModes = [.. Enumerable.Range(0, s / 2).Select(_ => Elimination<Lanes8, Complex<Lanes8>>.LaneByLane(pattern))];
        (start, weights, state, slope) = (new(n), new(n), new(n), new(n));
        (increments, residuals, work, taylor) = (new(s * n), new(s * n), new((s + 1) * n), new(s * n));

        // Modes are stored as complex vectors, the real one first. Row 0 is that; rows 2k − 1 and 2k are mode k's parts.
        int Slot(int row) => row == 0 ? 0 : (row + 1) / 2 + (row + 1) % 2 * Lanes4.Count;
        StageLayout stages = new([.. Enumerable.Range(0, s).Select(j => j * n)], 1), single = new([0], 1);
        StageLayout modes = new([.. Enumerable.Range(0, s).Select(row => Slot(row) % Lanes4.Count * 2 * n + Slot(row) / Lanes4.Count)], 2);
        Real[] atProbe = new Real[s + 1];
        tableau.Grid.Weights(tableau.Probe, atProbe.AsSpan());
        slopes = new(stages, stages, (j, k) => tableau.Slopes[j, k]);
        toModes = new(stages, modes, (row, k) => tableau.ToModes[Slot(row), k]);
        fromModes = new(modes, stages, (j, row) => tableau.FromModes[j, Slot(row)]);
        toTaylor = new(stages, stages, (power, k) => LagrangeAboutOne(tableau.Grid.Fractions, k + 1)[power + 1]);
        probeValue = new(stages, single, (_, k) => atProbe[k + 1].Value);
        probeSlope = new(stages, single, (_, k) => tableau.Slopes[s, k]);
    }

    /// <summary>Puts a member in a lane.</summary>
    public void Load(int lane, EnsembleMember member)
    {
        for (int i = 0; i < n; i++)
            Doubles.Of(ref start.Span[i], lane) = member.InitialState[i];
        for (int k = 0; k < f.Parameters.Length; k++)
        {
            Doubles.Of(ref f.Parameters[k], lane) = member.Parameters[k];
            dualF.Parameters[k] = new(f.Parameters[k], default);
        }
        Forget(lane);
    }

    /// <summary>Makes a lane guess its next stages as constant.</summary>
    public void Forget(int lane)
    {
        foreach (ref Lanes8 coefficient in taylor.Span)
            Doubles.Of(ref coefficient, lane) = 0;
    }

    public double[] State(int lane)
    {
        double[] y = new double[n];
        for (int i = 0; i < n; i++)
            y[i] = Doubles.Of(ref start.Span[i], lane);
        return y;
    }

    /// <summary>Guesses the stages of steps that are <paramref name="ratio"/> times the last, and factors their matrices.</summary>
    /// <returns>The lanes whose matrices could be factored.</returns>
    public LaneSet Begin(Lanes8 t, Lanes8 next, Lanes8 ratio)
    {
        (time, end, perStep) = (t, next, 1 / (next - t));
        Span<Lanes8> z = increments.Span, c = taylor.Span;
        for (int j = 0; j < s; j++)
        {
            Lanes8 x = ratio * tableau.Grid.Fractions[j + 1];
            for (int i = 0; i < n; i++)
            {
                Lanes8 sum = c.At((s - 1) * n + i);
                for (int at = (s - 2) * n + i; at >= 0; at -= n)
                    sum = Lanes8.AddProduct(c.At(at), sum, x);
                z.At(j * n + i) = sum * x;
            }
        }

        jacobian.Update(TimeAt(tableau.Probe), StateAtProbe(), slope.Span);
        LaneSet factored = realMode.Factor(jacobian.Values, perStep * tableau.Shifts.Re.Values[0]);
        for (int k = 1; k <= complexModes.Length; k++)
        {
            Complex<Lanes8> eigenvalue = new(tableau.Shifts.Re.Values[k], tableau.Shifts.Im.Values[k]);
            factored &= complexModes[k - 1].Factor(jacobian.Values, eigenvalue.Times(perStep));
        }
        return factored;
    }

    /// <summary>Applies a Newton correction in some lanes, and returns its size in the units of the tolerance.</summary>
    public Lanes8 Correct(LaneSet lanes)
    {
        Span<Lanes8> z = increments.Span, r = residuals.Span, w = work.Span, y = state.Span, y0 = start.Span;
        for (int j = 0; j < s; j++)
        {
            for (int i = 0; i < y.Length; i++)
                y[i] = y0.At(i) + z.At(j * y.Length + i);
            f.Evaluate(j == s - 1 ? end : TimeAt(tableau.Grid.Fractions[j + 1]), y, r.Slice(j * n, n));
        }
        slopes.Apply(n, z, w);
        Lanes8 scale = perStep;
        for (int at = 0; at < r.Length; at++)
            r[at] = Lanes8.SubtractProduct(r[at], w.At(at), scale);

        toModes.Apply(n, r, w);
        for (int i = 0; i < y.Length; i++)
            y[i] = w.At(2 * i);
        realMode.Solve(y);
        for (int k = 1; k <= complexModes.Length; k++)
            complexModes[k - 1].Solve(MemoryMarshal.Cast<Lanes8, Complex<Lanes8>>(w.Slice(2 * n * k, 2 * n)));
        for (int i = 0; i < y.Length; i++)
            w.At(2 * i) = y[i];
        fromModes.Apply(n, w, r);
        return Update(lanes.AsCondition<Lanes8>(), r, z);
    }

    /// <summary>The estimate that <see cref="RadauTableau"/> describes, in the units of the tolerance.</summary>
    public Lanes8 Error()
    {
        Span<Lanes8> defect = slope.Span, w = work.Span;
        f.Evaluate(TimeAt(tableau.Probe), StateAtProbe(), defect);
        probeSlope.Apply(n, increments.Span, w);
        for (int i = 0; i < defect.Length; i++)
            defect[i] = Lanes8.SubtractProduct(defect[i], w[i], perStep);
        realMode.Solve(defect);
        Lanes8 error = default;
        for (int i = 0; i < defect.Length; i++)
            error = new(Vector512.Max(error.Values, (Lanes8.Magnitude(defect[i]) * weights.Span[i]).Values));
        return error;
    }

    /// <summary>Moves some lanes on to the ends of their steps.</summary>
    public void Accept(LaneSet lanes)
    {
        Lanes8 accepted = lanes.AsCondition<Lanes8>();
        Span<Lanes8> y = start.Span, last = increments.Span[^n..], fresh = work.Span, kept = taylor.Span;
        for (int i = 0; i < y.Length; i++)
            y[i] = Lanes8.Where(accepted, y[i] + last[i], y[i]);
        toTaylor.Apply(n, increments.Span, fresh);
        for (int at = 0; at < kept.Length; at++)
            kept[at] = Lanes8.Where(accepted, fresh.At(at), kept[at]);
    }

    /// <summary>The coefficients, in powers of x − 1, of the polynomial that is 1 at one point and 0 at the others.</summary>
    private static double[] LagrangeAboutOne(double[] points, int index)
    {
        double[] coefficients = new double[points.Length];
        coefficients[0] = 1;
        foreach (double root in points.Where((_, k) => k != index))
        {
            for (int power = coefficients.Length - 1; power >= 0; power--)
                coefficients[power] = ((1 - root) * coefficients[power] + (power > 0 ? coefficients[power - 1] : 0)) / (points[index] - root);
        }
        return coefficients;
    }

    private Lanes8 TimeAt(double fraction) => Lanes8.AddProduct(time, fraction, end - time);

    private Span<Lanes8> StateAtProbe()
    {
        Span<Lanes8> y = state.Span, y0 = start.Span;
        probeValue.Apply(n, increments.Span, y);
        for (int i = 0; i < y.Length; i++)
            y[i] += y0[i];
        return y;
    }

    private Lanes8 Update(Lanes8 active, Span<Lanes8> change, Span<Lanes8> z)
    {
        Span<Lanes8> y0 = start.Span, w = weights.Span;
        Lanes8 size = default, zeroIfFinite = default;
        for (int i = 0; i < y0.Length; i++)
        {
            Lanes8 largest = default, last = default, sum = default;
            for (int at = i; at < z.Length; at += y0.Length)
            {
                last = z.At(at) = Lanes8.Where(active, z.At(at) + change.At(at), z.At(at));
                largest = Larger(largest, Lanes8.Magnitude(change.At(at)));
                sum += last;
            }
            w.At(i) = tolerances.Weight(i, Larger(Lanes8.Magnitude(y0[i]), Lanes8.Magnitude(y0[i] + last)));
            size = Larger(size, largest * w.At(i));
            zeroIfFinite += (sum + y0[i]) * 0;
        }
        return size + zeroIfFinite;
    }

    // The native maximum may drop NaN.
    private static Lanes8 Larger(Lanes8 a, Lanes8 b) => new(Vector512.MaxNative(a.Values, b.Values));
}
