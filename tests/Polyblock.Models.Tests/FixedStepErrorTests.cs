using System.Globalization;

namespace Polyblock.Models.Tests;

/// <summary>The errors of block methods on the paper's two problems, against those of a separate implementation.</summary>
public class FixedStepErrorTests
{
    // Below this an error is mostly rounding.
    private const double Floor = 1e-11;

    /// <summary>Each method at its coarsest step, and the most accurate one on each problem at all of them.</summary>
    public static TheoryData<string> Rows =>
        [.. File.ReadLines(Repository.Reference("fixed-step-errors.csv")).Skip(1).Where(row =>
        row.Contains(",500,") || row.StartsWith("burgers,bdf-smfc,8", StringComparison.Ordinal)
            || row.StartsWith("nls,bdf-smfc,6", StringComparison.Ordinal))];

    [Theory, MemberData(nameof(Rows))]
    public void TheErrorIsTheReferenceOne(string row)
    {
        string[] cells = row.Split(',');
        double Number(int column) => double.Parse(cells[column], CultureInfo.InvariantCulture);
        Model model = Model.BuiltIn(cells[0]);
        Solution solution = model.Solve(model.Options with
        {
            Method = BlockMethod.Create(cells[1], (int)Number(2), Rational.Parse(cells[3])),
            Steps = (int)Number(4),
            Storage = Storage.Final,
        });

        double error = solution.Final.Zip(Repository.ReferenceSolution(cells[0]), (x, y) => Math.Abs(x - y)).Max();
        Assert.InRange(error, Number(5) > Floor ? Number(5) / 1.25 : 0, Math.Max(1.25 * Number(5), 1e-12));
    }
}
