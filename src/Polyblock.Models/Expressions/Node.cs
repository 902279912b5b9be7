namespace Polyblock.Models;

/// <summary>The most changeable thing that a value depends on.</summary>
internal enum Dependence { Nothing, Inputs, Solution }

/// <summary>
/// One value in a model's expression graph. Equal expressions are one node, and operands come before their users.
/// </summary>
internal sealed class Node(int id, Op op, Node[] operands, int origin)
{
    public int Id => id;

    public Op Op => op;

    public Node[] Operands => operands;

    /// <summary>Where the expression first stands in the file.</summary>
    public int Origin => origin;

    public Node A => operands[0];

    public Node B => operands[1];

    /// <summary>
    /// Which state or input a leaf is. The inputs are the parameters, then the initial values, then the start time.
    /// </summary>
    public int Index { get; init; }

    public Dependence Dependence { get; init; }

    /// <summary>
    /// The value under the inputs that the graph was built with. Meaningless if it depends on the solution.
    /// </summary>
    public double Value { get; init; }

    /// <summary>Whether this is a product or quotient with a factor eˣ − 1.</summary>
    public bool HasExpM1Factor { get; init; }

    public bool IsLiteral => Dependence == Dependence.Nothing;

    public bool Is(double value) => IsLiteral && Value == value;

    /// <summary>The nodes that <paramref name="roots"/> need, operands first. By default a literal needs nothing.</summary>
    public static List<Node> Needed(IEnumerable<Node> roots, Func<Node, Node[]>? needs = null)
    {
        HashSet<Node> seen = [.. roots];
        List<Node> nodes = [.. seen];
        for (int i = 0; i < nodes.Count; i++)
        {
            foreach (Node operand in needs?.Invoke(nodes[i]) ?? (nodes[i].IsLiteral ? [] : nodes[i].Operands))
                if (seen.Add(operand)) nodes.Add(operand);
        }
        nodes.Sort((a, b) => a.Id - b.Id);
        return nodes;
    }

    public override int GetHashCode() => id;
}
