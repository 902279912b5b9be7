namespace Polyblock.Models;

/// <summary>Evaluates expressions once, over doubles: what is worked out before a run, and not at each step of it.</summary>
internal sealed class Tape
{
    private readonly Dictionary<Node, int> slots = [];
    private readonly (Node Node, int A, int B, int C)[] steps;

    public Tape(IEnumerable<Node> roots)
    {
        Nodes = Node.Needed(roots);
        foreach (Node node in Nodes) slots[node] = slots.Count;
        steps = [.. Nodes.Select(node => node.IsLiteral || node.Operands is not { Length: > 0 } x
            ? (node, 0, 0, 0)
            : (node, slots[x[0]], slots[x[x.Length / 2]], slots[x[^1]]))];
    }

    public List<Node> Nodes { get; }

    /// <summary>Where <see cref="Run"/> puts a node's value.</summary>
    public int this[Node node] => slots[node];

    public double[] Run(ReadOnlySpan<double> inputs, double t = 0, ReadOnlySpan<double> y = default)
    {
        var values = new double[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            var (node, a, b, c) = steps[i];
            values[i] = node.IsLiteral ? node.Value : node.Op switch
            {
                Op.Input => inputs[node.Index],
                Op.Time => t,
                Op.State => y[node.Index],
                _ => node.Op.Evaluate(values[a], values[b], values[c]),
            };
        }
        return values;
    }
}
