using System.Numerics;

namespace Polyblock.Plots;

/// <summary>A square of the complex plane, centred on the real axis.</summary>
internal readonly record struct Window(double Centre, double Reach)
{
    /// <summary>Holds the whole edge of the stability region, or its part near 0 if it goes to infinity.</summary>
    public static Window Around(MethodAnalysis analysis)
    {
        const double Unbounded = 1e4, Near = 8;
        Complex[] locus = [.. analysis.BoundaryLocus().SelectMany(branch => branch).Where(z => z.Magnitude < 100 * Unbounded)];
        double[] radii = new double[locus.Length];
        analysis.SpectralRadii(locus, radii);
        var edge = locus.Where((_, i) => radii[i] < 1 + 1e-6).Append(0).ToList();
        if (edge.Exists(z => z.Magnitude > Unbounded) || edge.TrueForAll(z => z.Magnitude < 1e-9))
            return new(0, Near);

        double left = edge.Min(z => z.Real), right = edge.Max(z => z.Real), top = edge.Max(z => Math.Abs(z.Imaginary));
        return new((left + right) / 2, 1.25 * Math.Max((right - left) / 2, top));
    }
}

/// <summary>Finds the outline of a stability region by marching squares.</summary>
internal sealed class Region
{
    private const int Cells = 200, Subdivisions = 10;

    // Some methods have an eigenvalue of modulus exactly 1 throughout their region.
    private const double Limit = 1 + 1e-9;

    private readonly MethodAnalysis analysis;
    private readonly Window window;

    // A rim of unstable points around the grid closes every loop.
    private readonly bool[,] stable = new bool[Cells + 3, Cells + 3];

    private Region(MethodAnalysis analysis, Window window)
    {
        (this.analysis, this.window) = (analysis, window);
        var points = new Complex[Cells + 1];
        var radii = new double[Cells + 1];
        for (int row = 1; row <= Cells + 1; row++)
        {
            bool mirrored = analysis.Method.Definition.IsConjugateSymmetric && row > Cells / 2 + 1;
            for (int column = 1; column <= Cells + 1; column++)
                points[column - 1] = Place((column, row));
            if (!mirrored)
                analysis.SpectralRadii(points, radii);
            for (int column = 1; column <= Cells + 1; column++)
                stable[column, row] = mirrored ? stable[column, Cells + 2 - row] : radii[column - 1] <= Limit;
        }
    }

    /// <summary>Closed curves; a point of the window is stable if an odd number of them surround it.</summary>
    public static List<Complex[]> Outline(MethodAnalysis analysis, Window window) => new Region(analysis, window).Loops();

    private List<Complex[]> Loops()
    {
        List<Complex[]> loops = [];
        HashSet<((int, int), (int, int))> crossed = [];
        for (int row = 1; row <= Cells + 1; row++)
        {
            for (int column = 1; column <= Cells + 1; column++)
            {
                if (!stable[column, row] || stable[column - 1, row])
                    continue;
                List<Complex> loop = [];
                for (var edge = ((column, row), (column - 1, row)); crossed.Add(edge); edge = Next(edge.Item1, edge.Item2))
                    loop.Add(Crossing(edge.Item1, edge.Item2));
                if (loop.Count > 0)
                    loops.Add(Straighten(loop));
            }
        }

        return loops;
    }

    /// <summary>Leaves out each point that lies as near to a straight line as the crossings are known.</summary>
    private Complex[] Straighten(List<Complex> loop)
    {
        double tolerance = window.Reach / (Cells * Subdivisions);
        List<Complex> kept = [loop[0]];
        for (int from = 0, to = 2; to <= loop.Count; to++)
        {
            var chord = loop[to % loop.Count] - loop[from];
            bool Strays(int k) => !(Math.Abs(((loop[k] - loop[from]) / chord).Imaginary) * chord.Magnitude <= tolerance);
            if (Enumerable.Range(from + 1, to - from - 1).Any(Strays))
                kept.Add(loop[from = to - 1]);
        }

        return [.. kept];
    }

    /// <summary>The next edge of the grid that the outline crosses, walking with the stable side on the left.</summary>
    private ((int, int), (int, int)) Next((int X, int Y) inside, (int X, int Y) outside)
    {
        (int X, int Y) ahead = (inside.Y - outside.Y, outside.X - inside.X);
        (int X, int Y) left = (inside.X + ahead.X, inside.Y + ahead.Y), right = (outside.X + ahead.X, outside.Y + ahead.Y);
        return !stable[left.X, left.Y] ? (inside, left) : !stable[right.X, right.Y] ? (left, right) : (right, outside);
    }

    private Complex Crossing((int X, int Y) inside, (int X, int Y) outside)
    {
        Complex from = Place(inside), step = (Place(outside) - from) / Subdivisions;
        if (outside.X is 0 or Cells + 2 || outside.Y is 0 or Cells + 2)
            return Place(outside);

        Span<Complex> points = stackalloc Complex[Subdivisions - 1];
        Span<double> radii = stackalloc double[Subdivisions - 1];
        for (int i = 0; i < points.Length; i++)
            points[i] = from + (i + 1) * step;
        analysis.SpectralRadii(points, radii);
        int within = 0;
        while (within < radii.Length && radii[within] <= Limit)
            within++;
        return from + (within + 0.5) * step;
    }

    private Complex Place((int X, int Y) node) =>
        window.Centre + window.Reach * new Complex(2.0 * (node.X - 1) / Cells - 1, 2.0 * (node.Y - 1) / Cells - 1);
}
