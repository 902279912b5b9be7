using System.Text;

namespace Polyblock.Models;

/// <summary>
/// A value and the intermediate values that only it needs. Kernels of one shape differ only in what they read.
/// </summary>
internal sealed class Kernel
{
    private Kernel(Node root) => Root = root;

    public Node Root { get; }

    /// <summary>The nodes computed here, operands first.</summary>
    public List<Node> Nodes { get; } = [];

    public string Shape { get; private set; } = "";

    /// <summary>The length of the longest chain of kernels that must run before this one.</summary>
    public int Level { get; private set; }

    /// <summary>
    /// Cuts <paramref name="computed"/>, which lists operands first, into kernels of at most <paramref name="size"/>
    /// nodes.
    /// </summary>
    public static List<Kernel> Partition(List<Node> computed, HashSet<Node> outputs, Func<Node, Place> placeOf, int size)
    {
        // From users to operands: a node joins the kernel of its users if they all share one. Null marks users that do not.
        Dictionary<Node, Kernel?> users = new(computed.Count);
        Dictionary<Node, Kernel> owners = new(computed.Count);
        List<Kernel> kernels = [];
        foreach (Node node in Enumerable.Reverse(computed))
        {
            if (outputs.Contains(node) || users.GetValueOrDefault(node) is not { } kernel || kernel.Nodes.Count == size)
                kernels.Add(kernel = new Kernel(node));
            kernel.Nodes.Add(node);
            owners[node] = kernel;
            foreach (Node operand in node.Operands)
                users[operand] = users.TryGetValue(operand, out Kernel? other) && other != kernel ? null : kernel;
        }

        kernels.Reverse();
        foreach (Kernel kernel in kernels) kernel.Describe(owners, placeOf);
        return kernels;
    }

    private void Describe(Dictionary<Node, Kernel> owners, Func<Node, Place> placeOf)
    {
        var shape = new StringBuilder().Append((char)placeOf(Root).Area);
        Nodes.Clear();
        Visit(Root);
        Shape = shape.ToString();

        void Visit(Node node)
        {
            Kernel? owner = owners.GetValueOrDefault(node);
            if (owner != this)
            {
                shape.Append('r').Append((char)placeOf(node).Area);
                Level = Math.Max(Level, owner?.Level + 1 ?? 0);
            }
            else if (Nodes.IndexOf(node) is >= 0 and var earlier) shape.Append('e').Append((char)earlier);
            else
            {
                shape.Append('o').Append((char)node.Op);
                foreach (Node operand in node.Operands) Visit(operand);
                Nodes.Add(node);
            }
        }
    }
}
