using Wide = Polyblock.Complex<Polyblock.DoubleDouble>;

namespace Polyblock;

/// <summary>Makes a first block from one state: a Chebyshev series fitted to the solution on the real axis, taken off it.</summary>
/// <remarks>
/// Integrating towards an imaginary node would multiply the rounding in a mode of frequency ω by exp(ω r), which has no
/// bound. A series multiplies it by the size of its last Chebyshev polynomial at the node, whatever the frequency.
/// </remarks>
internal sealed class Starter<T> where T : struct, IReal<T>
{
    // The fit is this many node radii long. A longer one amplifies rounding less, and follows the solution less well.
    private static readonly double Radii = Knobs.Get("RADII", 4);
    private static readonly int SpareDegrees = (int)Knobs.Get("SPARE", 4);
    private const int HighestDegree = 24;

    // Coefficients below so many roundings are noise.
    private const double Noise = 30;

    private readonly Scheme scheme;
    private readonly Scale scale;
    private readonly Collocation<T> collocation;
    private readonly DoubleDouble[] fractions;
    private readonly T[][] transform;
    private readonly NodeVector<T>[] samples, coefficients;
    private readonly NodeVector<T> origin, part;
    private readonly NodeVector<Real> rounded;
    private readonly int degree;
    private (int First, double Steps) interval;
    private int degreeOffAxis;

    public Starter(Problem problem, Scheme scheme, Scale scale)
    {
        int m = degree = Math.Min(Math.Max(scheme.Q, scheme.Degree) + SpareDegrees, HighestDegree), size = problem.Size;
        (this.scheme, this.scale, collocation) = (scheme, scale, new(problem, scale, m));
        (samples, coefficients) = (NodeVector<T>.Many(m, size), NodeVector<T>.Many(m + 1, size));
        (origin, part, rounded) = (new(size), new(size), new(size));

        // Chebyshev's extreme points, less the first, where the increment is 0; and their discrete cosine transform.
        DoubleDouble[] cosines = [.. Enumerable.Range(0, 2 * m).Select(k => DoubleDouble.Map<CosFunction>(DoubleDoubleMath.Pi * k / m))];
        fractions = [.. Enumerable.Range(1, m).Select(i => i == m ? 1 : (1 - cosines[i]) / 2)];
        transform = [.. Enumerable.Range(0, m + 1).Select(k => Enumerable.Range(1, m).Select(i => Parts.Convert<DoubleDouble, T>(
            cosines[k * (m - i) % (2 * m)] * (i == m ? 1 : 2) / (k % m == 0 ? 2 * m : m))).ToArray())];
    }

    public FailureReason Trouble => collocation.Trouble;

    /// <summary>The steps that a fit should span to give a block.</summary>
    public double Reach => Math.Max(Math.Max(scheme.LeadSteps, 1), Radii * scheme.Nodes.Max(node => Math.Abs(node.Im.High)));

    /// <summary>Fits the solution through y over some steps after the step <paramref name="first"/>.</summary>
    public bool Fit(Timeline timeline, int first, double steps, NodeVector<T> y)
    {
        if (!collocation.Sample(timeline, first, steps, y, fractions, samples))
            return false;
        interval = (first, steps);
        y.CopyTo(origin);
        for (int k = 0; k <= degree; k++)
            NodeKernels.Combine<T>(transform[k], samples, coefficients[k]);
        return true;
    }

    /// <summary>Chooses where to cut the series for the block that is so many steps in.</summary>
    /// <returns>0 if the series settles there. Otherwise, as in a transient, the size of its smallest terms.</returns>
    public double Cut(int step)
    {
        Wide[][] polynomials = [.. scheme.Computed.Select(k => Chebyshev(scheme.Nodes[k] + step))];
        double[] sizes = [.. coefficients.Select(Size)];
        double[] terms = [.. sizes.Select((size, k) => size * polynomials.Max(values => Wide.Largest(values[k])))];
        if (Knobs.Get("TRACE", 0) > 0) Console.WriteLine(step + ": " + string.Join(" ", terms.Select(x => (x * scale.Epsilon).ToString("e0", System.Globalization.CultureInfo.InvariantCulture))));

        // In pairs, because an even or an odd solution has every other term zero.
        double Tail(int k) => Math.Max(terms[k - 1], terms[k]);
        degreeOffAxis = Enumerable.Range(2, degree - 1).MinBy(Tail);
        if (Tail(degree) <= Knobs.Get("GROW", 4) * Tail(Math.Clamp(scheme.Degree, 2, degree)) && Tail(degree) <= terms[1] / 10 && sizes[degreeOffAxis] > Noise) { degreeOffAxis = degree; return 0; }
        double smallest = Tail(degreeOffAxis), rounding = Noise * (1 + scale.Epsilon * sizes[1]);
        bool settles = (degreeOffAxis == degree && smallest <= terms[1] / 1000) || sizes[degreeOffAxis] <= rounding;
        return settles ? 0 : smallest;
    }

    /// <summary>The solution at a real time within the fit, counted in steps.</summary>
    public void Evaluate(DoubleDouble step, NodeVector<T> y)
    {
        NodeKernels.Combine<T>([.. Chebyshev(new(step, 0)).Select(Parts.Convert<Wide, T>)], coefficients, y);
        NodeKernels.Add(origin, y, y);
    }

    /// <summary>The series as it was cut, at a node's time.</summary>
    public void Continue<TNode>(Wide step, NodeVector<TNode> y) where TNode : struct, INumeric<TNode>
    {
        Wide[] polynomials = Chebyshev(step)[..(degreeOffAxis + 1)];
        NodeKernels.Combine<T>([.. polynomials.Select(Parts.Convert<Wide, T>)], coefficients, part);
        NodeKernels.Add(origin, part, part);
        part.ConvertTo(y);
        NodeKernels.Combine<T>([.. polynomials.Select(value => Parts.Convert<DoubleDouble, T>(value.Im))], coefficients, part);
        for (int i = 0; i < part.Span.Length; i++)
            y.Span[i] = Parts.Join<TNode>(Parts.Split(y.Span[i]).Re, Parts.Split(part.Span[i]).Re);
    }

    private double Size(NodeVector<T> coefficient)
    {
        coefficient.ConvertTo(rounded);
        return NodeKernels.Norm(rounded, scale.Weights);
    }

    private Wide[] Chebyshev(Wide step)
    {
        var values = new Wide[degree + 1];
        (values[0], values[1]) = (1, (step + -interval.First) * 2 / interval.Steps + -1);
        for (int k = 2; k <= degree; k++)
            values[k] = values[1] * values[k - 1] * 2 - values[k - 2];
        return values;
    }
}

internal static class Knobs
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable(name) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : value;
}
