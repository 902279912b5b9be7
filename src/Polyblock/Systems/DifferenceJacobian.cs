namespace Polyblock;

/// <summary>A black box's Jacobian by forward differences, one call of f to a colour of columns.</summary>
internal sealed class DifferenceJacobian(RightHandSide f, Colouring colouring, double[] floors, WorkCounter work)
    : Jacobian<Real>(f.Pattern!)
{
    // The square root of the unit round-off balances truncation against cancellation.
    private const double RelativeIncrement = 1.5e-8;

    private readonly Evaluator<Real> evaluator = new(f, work);
    private readonly Real[] moved = new Real[f.Size];
    private readonly Real[] slope = new Real[f.Size];
    private readonly (int Entry, int Row)[][] entries = EntriesByColour(f.Pattern!, colouring);

    public override double Cost => colouring.Count + 1;

    public override void Update(Real t, ReadOnlySpan<Real> y, Span<Real> dydt)
    {
        work.Jacobians++;
        evaluator.Evaluate(t, y, dydt);
        Span<Real> values = Values;
        for (int colour = 0; colour < entries.Length; colour++)
        {
            for (int j = 0; j < y.Length; j++)
                moved[j] = colouring.OfColumn[j] == colour ? y[j] + Increment(y[j].Value, floors[j]) : y[j];
            evaluator.Evaluate(t, moved, slope);
            foreach ((int entry, int row) in entries[colour])
            {
                int column = Pattern.Columns[entry];
                Real quotient = (slope[row] - dydt[row]) / (moved[column] - y[column]);
                values[entry] = double.IsFinite(quotient.Value) ? quotient : 0;
            }
        }
    }

    // Away from zero, so that a state keeps its sign; a negligible state still moves enough to show in f.
    private static double Increment(double y, double floor) =>
        (y < 0 ? -1 : 1) * Math.Max(y == 0 ? 1e-3 * floor : RelativeIncrement * Math.Max(Math.Abs(y), floor), 1e-150);

    private static (int Entry, int Row)[][] EntriesByColour(SparsityPattern pattern, Colouring colouring)
    {
        List<(int, int)>[] lists = [.. Enumerable.Range(0, colouring.Count).Select(_ => new List<(int, int)>())];
        for (int row = 0; row < pattern.Size; row++)
        {
            for (int entry = pattern.RowStarts[row]; entry < pattern.RowStarts[row + 1]; entry++)
                lists[colouring.OfColumn[pattern.Columns[entry]]].Add((entry, row));
        }
        return Array.ConvertAll(lists, list => list.ToArray());
    }
}
