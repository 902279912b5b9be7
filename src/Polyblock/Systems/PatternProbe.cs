namespace Polyblock;

/// <summary>Finds the sparsity of a black box by moving groups of states and seeing which outputs move.</summary>
/// <remarks>
/// With the states laid out in a square, an output can depend on a state only if it moved with both that state's row
/// and its column; random groupings then weed out the coincidences. That takes a few times √n calls. An entry that is
/// missed, behind a branch of f, slows Newton's method but cannot change the answer.
/// </remarks>
internal sealed class PatternProbe
{
    private const int LargestAssumedDense = 24;
    private const int MostGroupings = 12;

    private readonly OdeFunction function;
    private readonly double t;
    private readonly double[] centre;
    private readonly double[] moved;
    private readonly double[] slopeAtCentre;
    private readonly int side;
    private readonly Random random = new(1);

    private PatternProbe(OdeFunction function, double t, ReadOnlySpan<double> y)
    {
        (this.function, this.t, side) = (function, t, (int)Math.Ceiling(Math.Sqrt(y.Length)));
        (centre, moved, slopeAtCentre) = (new double[y.Length], new double[y.Length], new double[y.Length]);

        // Away from zero, where a product would hide its other factor.
        for (int j = 0; j < y.Length; j++)
        {
            double nudge = 1e-4 * (1 + random.NextDouble()) * (y[j] == 0 ? 1 : -y[j]);
            (centre[j], moved[j]) = (y[j] + nudge, y[j] + nudge * (2 + random.NextDouble()));
        }
        function(t, centre, slopeAtCentre);
    }

    public static SparsityPattern? Find(OdeFunction function, double t, ReadOnlySpan<double> y, int limit)
    {
        int n = y.Length;
        return n > LargestAssumedDense ? new PatternProbe(function, t, y).Find(limit)
            : SparsityPattern.FromRows(n, (_, row) => row.AddRange(Enumerable.Range(0, n)));
    }

    private SparsityPattern? Find(int limit)
    {
        int n = centre.Length;
        List<int>[] blocks = Responses(j => j / side), residues = Responses(j => j % side);
        SparsityPattern? pattern = SparsityPattern.FromRows(n, (i, row) => row.AddRange(
            blocks[i].SelectMany(block => residues[i].Select(residue => block * side + residue)).Where(j => j < n)), limit);

        for (int round = 0; round < MostGroupings && pattern is { } candidates; round++)
        {
            int[] group = [.. centre.Select(_ => random.Next(side))];
            List<int>[] responses = Responses(j => group[j]);
            pattern = SparsityPattern.FromRows(n, (i, row) =>
                row.AddRange(candidates.Row(i).ToArray().Where(j => responses[i].BinarySearch(group[j]) >= 0)));
            if (pattern!.Count == candidates.Count)
                break;
        }
        return pattern;
    }

    /// <summary>For each output, the groups that move it, ascending.</summary>
    private List<int>[] Responses(Func<int, int> groupOf)
    {
        List<int>[] responses = [.. centre.Select(_ => new List<int>())];
        double[] y = [.. centre], slope = new double[y.Length];
        foreach (IGrouping<int, int> group in Enumerable.Range(0, y.Length).GroupBy(groupOf).OrderBy(g => g.Key))
        {
            foreach (int j in group)
                y[j] = moved[j];
            function(t, y, slope);
            foreach (int j in group)
                y[j] = centre[j];
            for (int i = 0; i < y.Length; i++)
            {
                if (slope[i] != slopeAtCentre[i])
                    responses[i].Add(group.Key);
            }
        }
        return responses;
    }
}
