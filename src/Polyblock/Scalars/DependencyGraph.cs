namespace Polyblock;

/// <summary>What one call of f with <see cref="Tracer"/> numbers depended on.</summary>
/// <remarks>
/// The nodes are the three named here, then the states, then one for each operation that joins two others. Sets of
/// states are formed only for the outputs, so recording takes time and memory in proportion to f itself.
/// </remarks>
internal sealed class DependencyGraph : IDisposable
{
    public const int Constant = 0;
    public const int Time = 1;

    /// <summary>A value that a switch on the state makes jump, but that has no slope in any state.</summary>
    public const int Jumping = 2;

    public const int FirstState = 3;

    [ThreadStatic]
    private static DependencyGraph? recording;

    private readonly DependencyGraph? outer = recording;
    private readonly List<(int Left, int Right)> joins = [];
    private readonly Stack<int> pending = new();
    private readonly int firstJoin;
    private int[] lastVisit = [];
    private int visit;

    /// <summary>Starts to record this thread's operations, until disposed.</summary>
    public DependencyGraph(int states) => (firstJoin, recording) = (FirstState + states, this);

    /// <summary>For each switch, in order, whether it depends on nothing but time.</summary>
    public List<bool> SwitchesOnTimeAlone { get; } = [];

    /// <summary>Whether a function that levels off was applied to time alone.</summary>
    public bool MayPulse { get; private set; }

    /// <summary>Whether anything was divided by a value that changes.</summary>
    public bool MayHavePoles { get; private set; }

    /// <summary>The operations that joined two states: a measure of what f costs.</summary>
    public int Operations => joins.Count;

    public static int Join(int a, int b)
    {
        if (a == b || a < FirstState || b < FirstState)
            return Math.Max(a, b);
        DependencyGraph graph = recording!;
        graph.joins.Add((a, b));
        return graph.firstJoin + graph.joins.Count - 1;
    }

    public static void NotePulse() => recording!.MayPulse = true;

    public static void NoteDivision() => recording!.MayHavePoles = true;

    /// <summary>Notes a switch on <paramref name="argument"/> and returns what its branch depends on.</summary>
    public static int Switch(int argument)
    {
        recording!.SwitchesOnTimeAlone.Add(argument <= Time);
        return Math.Min(argument, Jumping);
    }

    /// <summary>Appends the states that <paramref name="node"/> depends on, each once, in no order.</summary>
    public void CollectStates(int node, List<int> states)
    {
        if (visit++ == 0)
            lastVisit = new int[firstJoin + joins.Count];
        pending.Push(node);
        while (pending.TryPop(out node))
        {
            if (node < FirstState || lastVisit[node] == visit)
                continue;
            lastVisit[node] = visit;
            if (node < firstJoin)
            {
                states.Add(node - FirstState);
                continue;
            }
            (int left, int right) = joins[node - firstJoin];
            pending.Push(left);
            pending.Push(right);
        }
    }

    public void Dispose() => recording = outer;
}
