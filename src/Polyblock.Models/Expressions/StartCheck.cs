namespace Polyblock.Models;

/// <summary>Finds the operations that go wrong at the initial state, so that a message can point at them.</summary>
/// <param name="expressions">The slopes, then the auxiliary outputs.</param>
/// <param name="slopes">How many are slopes.</param>
internal sealed class StartCheck(Node[] expressions, int slopes)
{
    private readonly Tape tape = new(expressions);

    public List<Node> Nodes => tape.Nodes;

    /// <summary>The slopes' divisions whose divisor is exactly zero.</summary>
    public Node[] ZeroDivisions(double[] inputs, double t, double[] y)
    {
        double[] values = tape.Run(inputs, t, y);
        return Nodes.Exists(node => DividesByZero(node, values))
            ? [.. Used(slopes, values).Where(node => DividesByZero(node, values))]
            : [];
    }

    public IEnumerable<ModelMessage> Warnings(double[] inputs, double t, double[] y, Source source)
    {
        double[] values = tape.Run(inputs, t, y);
        string? Complaint(Node node) =>
            DividesByZero(node, values)
                ? Value(node.A, values) == 0
                    ? "This is 0/0 at the start. As in XPPAUT it is taken as 0, which may not be its limit."
                    : "This divides by zero at the start. As in XPPAUT the divisor is taken as 2.23e-15."
            : double.IsNaN(Value(node, values)) &&
                !Array.Exists(node.Operands, operand => double.IsNaN(Value(operand, values)))
                ? "This has no real value at the start."
            : null;

        return Used(expressions.Length, values).Select(node => (node.Origin, Text: Complaint(node)))
            .Where(found => found.Text is not null)
            .DistinctBy(found => found.Origin).Take(Limits.Warnings)
                .Select(found => source.Message("warning", found.Origin, found.Text!));
    }

    private double Value(Node node, double[] values) => node.IsLiteral ? node.Value : values[tape[node]];

    private bool DividesByZero(Node node, double[] values) => node.Op == Op.Divide && Value(node.B, values) == 0;

    /// <summary>
    /// The nodes that the first <paramref name="count"/> expressions need, leaving out branches that are not taken.
    /// </summary>
    private List<Node> Used(int count, double[] values) => Node.Needed(expressions.Take(count),
        node => node.Op == Op.Select ? [node.A, node.Operands[Value(node.A, values) >= 0 ? 1 : 2]] : node.Operands);
}
