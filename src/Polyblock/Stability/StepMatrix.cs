using System.Numerics;
using static Polyblock.FieldAlgebra;

namespace Polyblock;

/// <summary>A method on y' = λy in double precision, as a solver would run it: quick, and with the same rounding.</summary>
internal sealed class StepMatrix(Tableau<Rounded> tableau, double alpha)
{
    public StepMatrix(BlockMethod method) : this(method.High.Map(x => new Rounded(x)), method.Alpha)
    {
    }

    public double SpectralRadius(Complex z)
    {
        try
        {
            return Eigensystem.Eigenvalues(At(z).Map(x => x.Value)).Max(w => w.Magnitude);
        }
        catch (DivideByZeroException)
        {
            return double.PositiveInfinity;
        }
    }

    /// <summary>The largest row sum of weights, times the largest norm of M(0)^n (I − C)⁻¹.</summary>
    public double RoundOffGrowth()
    {
        int q = tableau.Q;
        var identity = new SquareMatrix<Rounded>(q, (j, k) => new(j == k ? 1 : 0));
        var spread = new SquareMatrix<Rounded>(Solve(tableau.IdentityLessC().Rows, identity.Rows, out _));
        var step = At(0);
        double largest = 0;
        for (int n = 0; n < 64; n++, spread = Multiply(step, spread))
            largest = Math.Max(largest, Eigensystem.Norm(spread.Map(x => x.Value)));
        SquareMatrix<Rounded>[] weights = [tableau.A, tableau.B, tableau.C, tableau.D];
        return largest * Enumerable.Range(0, q).Max(j => weights.Sum(matrix => matrix.Rows[j].Sum(x => x.Value.Magnitude)));
    }

    private SquareMatrix<Rounded> At(Complex z) => CharacteristicPolynomial.Step(tableau, new(z / alpha), out _);
}
