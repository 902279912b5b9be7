namespace Polyblock.Models;

/// <summary>The arrays that compiled code works on, in the order of its arguments.</summary>
internal enum Area { Time, State, Parameter, Result, Scratch, Constant }

internal readonly record struct Place(Area Area, int Index);

/// <summary>The work of one compiled method: a list of nodes, or a loop over several lists of one shape.</summary>
/// <param name="Rows">The nodes of each pass of the loop, operands first.</param>
/// <param name="Kept">The nodes of the first row whose values outlive their pass.</param>
internal sealed record Block(List<List<Node>> Rows, HashSet<Node> Kept)
{
    /// <summary>
    /// The JIT stops inlining once a method has too many temporaries, and the widest number types need many.
    /// </summary>
    private const int MostNodes = 48;

    /// <summary>A loop pays when it replaces this much code. In a smaller model values are best left in registers.</summary>
    private const int FewestLoopRows = 4, FewestLoopNodes = 32, FewestNodesForLoops = 200;

    /// <summary>
    /// With more code than this, compiling would take seconds. Small kernels come in few shapes, so they all loop.
    /// </summary>
    private const int MostCode = 3000, SmallKernel = 2;

    /// <summary>
    /// Divides the work among methods, so that the code grows with a model's variety and not with its size.
    /// </summary>
    public static List<Block> Schedule(List<Node> computed, HashSet<Node> results, Func<Node, Place> placeOf)
    {
        var loops = Group(Kernel.Partition(computed, results, placeOf, MostNodes), computed.Count);
        if (Code(loops) > MostCode)
            loops = new[] { loops,
                Group(Kernel.Partition(computed, results, placeOf, SmallKernel), computed.Count) }.MinBy(Code)!;

        List<List<List<Node>>> blocks = [];
        foreach (var rows in loops)
        {
            if (rows is [var nodes] && blocks is [.., [var straight]] && straight.Count + nodes.Count <= MostNodes)
                straight.AddRange(nodes);
            else blocks.Add(rows);
        }

        HashSet<Node> kept = [.. results];
        foreach (List<Node> row in blocks.SelectMany(rows => rows))
            kept.UnionWith(row.SelectMany(node => node.Operands).Where(operand => !row.Contains(operand)));
        return [.. blocks.Select(
            rows => new Block(rows, [.. rows.Count > 1 ? rows[0][^1..] : rows[0].Where(kept.Contains)]))];
    }

    private static int Code(List<List<List<Node>>> loops) => loops.Sum(rows => rows[0].Count);

    /// <summary>
    /// Brings kernels of one shape together where their order allows. One that does not loop is a loop of one row.
    /// </summary>
    private static List<List<List<Node>>> Group(List<Kernel> kernels, int nodes)
    {
        List<List<Kernel>> runs = [];
        foreach (Kernel kernel in kernels.GroupBy(kernel => (kernel.Level, kernel.Shape)).OrderBy(group => group.Key.Level)
            .SelectMany(group => group))
        {
            if (runs is [.., var run] && run[0].Shape == kernel.Shape) run.Add(kernel);
            else runs.Add([kernel]);
        }

        bool Loops(List<Kernel> run) =>
            nodes >= FewestNodesForLoops && run.Count >= FewestLoopRows && run.Count * run[0].Nodes.Count >= FewestLoopNodes;
        var groups = runs.Exists(Loops) ? runs.SelectMany(run => Loops(run) ? [run] : Singly(run)) : Singly(kernels);
        return [.. groups.Select(group => group.ConvertAll(kernel => kernel.Nodes))];
    }

    private static IEnumerable<List<Kernel>> Singly(List<Kernel> kernels) =>
        kernels.Select(kernel => new List<Kernel> { kernel });
}
