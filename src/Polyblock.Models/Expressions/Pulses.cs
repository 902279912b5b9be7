namespace Polyblock.Models;

/// <summary>
/// Finds the middles of smooth steps and pulses in time, such as 1/(1 + exp(−(t − 5)/0.001)). They are flat to rounding
/// everywhere else, so a solver at rest would stride over them, where XPPAUT's small fixed steps do not.
/// </summary>
internal static class Pulses
{
    private const int Reach = 6;

    /// <summary>Switches that change at those times. Evaluating them beside f makes the solver end a step at each.</summary>
    public static Node[] Switches(Graph graph, Node[] slopes)
    {
        List<Node> nodes = Node.Needed(slopes);
        HashSet<Node> readsState = [], middles = [];
        foreach (Node node in nodes)
            if (node.Op == Op.State || Array.Exists(node.Operands, readsState.Contains)) readsState.Add(node);
        bool IsOfTime(Node node) => node.Dependence == Dependence.Solution && !readsState.Contains(node);

        // The squares of a Gaussian and the waves of a pulse train, a little way below an exponential or a high power.
        void FindPeaks(Node node, int depth)
        {
            if (depth == Reach || !IsOfTime(node)) return;
            if (node.Op is Op.Sin or Op.Cos) middles.UnionWith([graph.Apply(Op.Sin, node.A), graph.Apply(Op.Cos, node.A)]);
            else if (node.Op == Op.Pow || (node.Op == Op.Multiply && node.A == node.B)) Peak(node.A, depth);
            else if (node.Op == Op.Multiply && node.A.Op is Op.Negate or Op.Multiply && node.A.Operands.Contains(node.B))
                Peak(node.B, depth);
            else foreach (Node operand in node.Operands) FindPeaks(operand, depth + 1);
        }
        void Peak(Node root, int depth)
        {
            if (IsOfTime(root) && root.Op != Op.Time) middles.Add(root);
            FindPeaks(root, depth + 1);
        }

        foreach (Node node in nodes.Where(IsOfTime))
        {
            if (node.Op is Op.Tanh or Op.Erf or Op.Erfc or Op.Cosh) Peak(node.A, Reach - 1);
            else if (node.Op == Op.Exp || (node.Op == Op.Pow && node.A.Op is Op.Sin or Op.Cos)) FindPeaks(node.A, 0);
            else if (node.Op == Op.Add && Array.FindAll(node.Operands, IsOfTime) is [{ Op: Op.Exp } sigmoid])
                Peak(sigmoid.A, Reach - 1);
        }
        return [.. middles.Select(middle => graph.Apply(Op.Step, middle))];
    }
}
