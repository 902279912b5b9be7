namespace Polyblock.Models;

/// <summary>
/// Builds expressions, sharing equal ones and rewriting XPPAUT's logic as the switches that the solver locates.
/// </summary>
internal sealed class Graph
{
    private const int LargestUnrolledPower = 16, DeepestCondition = 4, DeepestDivisor = 5;
    private readonly Dictionary<Key, Node> known = [];

    public int Count => known.Count;

    /// <summary>The place in the file that new nodes are credited to.</summary>
    public int Origin { get; set; }

    public Node Zero => Constant(0);

    public Node One => Constant(1);

    public Node Time => Leaf(Op.Time, 0, Dependence.Solution, 0);

    public Node Constant(double value) => Leaf(Op.Constant, BitConverter.DoubleToInt64Bits(value), Dependence.Nothing, value);

    public Node Input(int index, double value) => Leaf(Op.Input, index, Dependence.Inputs, value);

    public Node State(int index) => Leaf(Op.State, index, Dependence.Solution, 0);

    public Node Apply(Op op, params Node[] x) => op switch
    {
        Op.Negate => Negate(x[0]),
        Op.Add => Add(x[0], x[1]),
        Op.Subtract => Subtract(x[0], x[1]),
        Op.Multiply or Op.Divide =>
            RemovableSingularity.Cancel(this, op == Op.Divide ? Divide(x[0], x[1]) : Multiply(x[0], x[1])),
        Op.Pow => Pow(x[0], x[1]),
        Op.Ceiling => Negate(Make(Op.Floor, Negate(x[0]))),
        Op.Remainder => Remainder(x[0], x[1]),
        Op.GreaterOrEqual => Select(Subtract(x[0], x[1]), One, Zero),
        Op.LessOrEqual => Select(Subtract(x[1], x[0]), One, Zero),
        Op.Less => Select(Subtract(x[0], x[1]), Zero, One),
        Op.Greater => Select(Subtract(x[1], x[0]), Zero, One),
        Op.Equal => If(Subtract(x[0], x[1]), Zero, One),
        Op.NotEqual => If(Subtract(x[0], x[1]), One, Zero),
        Op.Not => If(x[0], Zero, One),
        Op.And => If(x[0], If(x[1], One, Zero), Zero),
        Op.Or => If(x[0], One, If(x[1], One, Zero)),
        Op.If => If(x[0], x[1], x[2]),
        Op.Select => Select(x[0], x[1], x[2]),
        _ => Make(op, x),
    };

    /// <summary>Rebuilds <paramref name="root"/> with each leaf replaced.</summary>
    public Node Substitute(Node root, Func<Node, Node> replace)
    {
        Dictionary<Node, Node> rebuilt = [];
        foreach (Node node in Node.Needed([root]))
        {
            rebuilt[node] = node.IsLiteral ? node
                : node.Operands.Length == 0 ? replace(node)
                : Make(node.Op, [.. node.Operands.Select(operand => rebuilt[operand])]);
        }
        return rebuilt[root];
    }

    public Node Negate(Node a) => a.Op == Op.Negate ? a.A : Make(Op.Negate, a);

    public Node Multiply(Node a, Node b) =>
        a.Is(1) ? b : b.Is(1) ? a : a.Is(-1) ? Negate(b) : b.Is(-1) ? Negate(a)
        : a.Op == Op.Constant && a.Is(0) ? a : b.Op == Op.Constant && b.Is(0) ? b
        : Commutative(Op.Multiply, a, b);

    public Node Divide(Node a, Node b, int depth = 0) =>
        b.Is(1) ? a
        : a.Dependence == Dependence.Solution && b.Dependence != Dependence.Solution ? Multiply(a, Make(Op.Divide, One, b))
        : b.Op == Op.Multiply && MayOverflow(b, DeepestDivisor - depth) ? Divide(Divide(a, b.A, depth + 1), b.B, depth + 1)
        : Make(Op.Divide, a, b);

    /// <summary>
    /// A complex number that has overflowed still divides to zero, but its product is NaN. So such factors divide in
    /// turn.
    /// </summary>
    private static bool MayOverflow(Node x, int depth) => x.Dependence == Dependence.Solution && depth > 0 && x.Op switch
    {
        Op.Exp or Op.ExpM1 or Op.ExpRel or Op.Cosh => true,
        Op.Add or Op.Subtract or Op.Multiply or Op.Negate =>
            Array.Exists(x.Operands, operand => MayOverflow(operand, depth - 1)),
        _ => false,
    };

    private Node Add(Node a, Node b) =>
        a.Is(0) ? b : b.Is(0) ? a
        : a.Op == Op.Exp && b.Is(-1) ? Make(Op.ExpM1, a.A) : b.Op == Op.Exp && a.Is(-1) ? Make(Op.ExpM1, b.A)
        : b.Op == Op.Negate ? Subtract(a, b.A) : a.Op == Op.Negate ? Subtract(b, a.A)
        : Commutative(Op.Add, a, b);

    private Node Subtract(Node a, Node b) =>
        b.Is(0) ? a : a.Is(0) ? Negate(b)
        : a.Op == Op.Exp && b.Is(1) ? Make(Op.ExpM1, a.A) : b.Op == Op.Exp && a.Is(1) ? Negate(Make(Op.ExpM1, b.A))
        : Make(Op.Subtract, a, b);

    private Node Pow(Node x, Node power)
    {
        if (x.Dependence != Dependence.Solution || !power.IsLiteral) return Make(Op.Pow, x, power);
        if (power.Is(0.5)) return Make(Op.Sqrt, x);
        if (!double.IsInteger(power.Value) || Math.Abs(power.Value) > LargestUnrolledPower) return Make(Op.Pow, x, power);

        Node product = One;
        for (int n = (int)Math.Abs(power.Value); n > 0; n /= 2, x = Multiply(x, x))
            if (n % 2 == 1) product = Multiply(product, x);
        return power.Value < 0 ? Divide(One, product) : product;
    }

    /// <summary>
    /// XPPAUT adds the divisor to a negative remainder. That is the floored one unless the divisor is negative.
    /// </summary>
    private Node Remainder(Node a, Node b)
    {
        Node floored = Make(Op.Mod, a, b);
        if (b.IsLiteral && b.Value > 0) return floored;
        Node size = Make(Op.Mod, Make(Op.Abs, a), Negate(b));
        return Select(b, floored, Select(a, size, If(size, Subtract(b, size), Zero)));
    }

    private Node Select(Node sign, Node nonNegative, Node negative) =>
        nonNegative == negative ? negative
        : sign.IsLiteral && !double.IsNaN(sign.Value) ? (sign.Value >= 0 ? nonNegative : negative)
        : Make(Op.Select, sign, nonNegative, negative);

    /// <summary>
    /// Tests for a nonzero value. A comparison lends its own switch, so that the solver sees a smooth function cross
    /// zero.
    /// </summary>
    private Node If(Node condition, Node yes, Node no, int depth = 0) => condition.Op switch
    {
        Op.Select when depth < DeepestCondition =>
            Select(condition.A, If(condition.B, yes, no, depth + 1), If(condition.Operands[2], yes, no, depth + 1)),
        Op.Step => Select(condition.A, yes, no),
        _ => Select(condition, Select(Negate(condition), no, yes), yes),
    };

    private Node Commutative(Op op, Node a, Node b) => Make(op, [a, b], Math.Min(a.Id, b.Id), Math.Max(a.Id, b.Id));

    private Node Make(Op op, params Node[] x) => Make(op, x, x[0].Id, x.Length > 1 ? x[1].Id : 0);

    private Node Make(Op op, Node[] x, int first, int second)
    {
        var key = new Key(op, first, second, x.Length == 3 ? x[2].Id : 0);
        if (known.TryGetValue(key, out Node? node)) return node;

        var dependence = Dependence.Nothing;
        foreach (Node operand in x)
            if (operand.Dependence > dependence) dependence = operand.Dependence;
        return known[key] = new Node(Count, op, x, Origin)
        {
            Dependence = dependence,
            Value = dependence == Dependence.Solution ? 0 : op.Evaluate(x[0].Value, x[x.Length / 2].Value, x[^1].Value),
            HasExpM1Factor = op == Op.ExpM1 ||
                (op is Op.Multiply or Op.Divide or Op.Negate && (x[0].HasExpM1Factor || x[^1].HasExpM1Factor)),
        };
    }

    private Node Leaf(Op op, long bits, Dependence dependence, double value)
    {
        var key = new Key(op, (int)bits, (int)(bits >> 32), 0);
        return known.TryGetValue(key, out Node? node)
            ? node
            : known[key] = new Node(Count, op, [], Origin) { Index = (int)bits, Dependence = dependence, Value = value };
    }

    private readonly record struct Key(Op Op, int A, int B, int C)
    {
        public override int GetHashCode() => HashCode.Combine((int)Op, A, B, C);
    }
}
