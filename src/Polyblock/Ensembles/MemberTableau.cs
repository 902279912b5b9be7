namespace Polyblock;

/// <summary>A <see cref="RadauTableau"/> laid out for <see cref="StageValues"/>.</summary>
/// <remarks>The modes come as the real one, then the real and the imaginary part of each complex one.</remarks>
internal sealed class MemberTableau
{
    private static readonly MemberTableau?[] Known = new MemberTableau?[StageValues.Count + 1];

    private MemberTableau(RadauTableau radau)
    {
        int s = Stages = radau.Stages;
        double[] points = radau.Grid.Fractions;
        Real[] atProbe = new Real[s + 1];
        radau.Grid.Weights(Probe = radau.Probe, atProbe.AsSpan());
        static int Slot(int part) => part == 0 ? 0 : (part + 1) / 2 + (part + 1) % 2 * Lanes4.Count;
        Complex<Lanes8> Shift(int k) => new(radau.Shifts.Re.Values[k], radau.Shifts.Im.Values[k]);

        Nodes = [.. points[1..], .. new double[StageValues.Count - s]];
        Shifts = Modes.Join(Shift(0), Shift(1), Shift(2), Shift(3));
        Slopes = StageValues.Matrix(s, (j, k) => radau.Slopes[j, k]);
        ToModes = StageValues.Matrix(s, (part, k) => radau.ToModes[Slot(part), k]);
        FromModes = StageValues.Matrix(s, (j, part) => radau.FromModes[j, Slot(part)]);
        ToTaylor = StageValues.Matrix(s, (power, k) => LagrangeAboutOne(points, k + 1)[power + 1]);
        ProbeValue = StageValues.Matrix(s, (_, k) => atProbe[k + 1].Value)[..StageValues.Count];
        ProbeSlope = StageValues.Matrix(s, (_, k) => radau.Slopes[s, k])[..StageValues.Count];
    }

    public int Stages { get; }

    public double[] Nodes { get; }

    /// <inheritdoc cref="RadauTableau.Probe"/>
    public double Probe { get; }

    /// <inheritdoc cref="RadauTableau.Shifts"/>
    public Modes Shifts { get; }

    /// <summary>From Z to h u' at the nodes.</summary>
    public double[] Slopes { get; }

    public double[] ToModes { get; }

    public double[] FromModes { get; }

    /// <summary>From Z to the coefficients of u about the end of the step, from the first power on.</summary>
    public double[] ToTaylor { get; }

    /// <summary>The weights of Z in u at the probe.</summary>
    public double[] ProbeValue { get; }

    /// <summary>The weights of Z in h u' at the probe.</summary>
    public double[] ProbeSlope { get; }

    public static MemberTableau OfStages(int stages) => Known[stages] ??= new(RadauTableau.OfStages(stages));

    /// <summary>The coefficients, in powers of x − 1, of the polynomial that is 1 at one point and 0 at the others.</summary>
    private static double[] LagrangeAboutOne(double[] points, int index)
    {
        double[] c = new double[points.Length];
        c[0] = 1;
        foreach (double root in points.Where((_, k) => k != index))
        {
            for (int power = c.Length - 1; power >= 0; power--)
                c[power] = ((1 - root) * c[power] + (power > 0 ? c[power - 1] : 0)) / (points[index] - root);
        }
        return c;
    }
}
