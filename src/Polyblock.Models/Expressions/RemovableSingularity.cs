namespace Polyblock.Models;

/// <summary>
/// Rewrites a product that divides a multiple of u by eᵘ − 1, or the reverse, in terms of (eᵘ − 1)/u, which is smooth at u = 0.
/// Gating rates and the Goldman-Hodgkin-Katz current have this form.
/// </summary>
internal static class RemovableSingularity
{
    private const int MostParts = 64;

    // Decimal constants such as those of (0.01 v + 0.55) / (0.1 v + 5.5) are proportional only to within their rounding.
    private const double Rounding = 2e-15;

    private readonly record struct Factor(Node Node, bool Divides);

    public static Node Cancel(Graph graph, Node product)
    {
        if (!product.HasExpM1Factor || Factors(graph, product) is not { } factors) return product;
        foreach (Factor exponential in factors.Where(factor => factor.Node.Op == Op.ExpM1))
        {
            Node u = exponential.Node.A;
            List<Factor> parts = Factors(graph, u) ?? [];
            foreach (Factor root in parts.Where(part => !part.Divides && CanVanish(part.Node, u)))
            {
                foreach (Factor partner in factors.Where(factor => factor.Divides != exponential.Divides))
                {
                    if (Ratio(partner.Node, root.Node) is not { } ratio) continue;

                    // With u = root × others, eᵘ − 1 = root × others × ExpRel(u), and the partner is ratio × root.
                    factors.Remove(exponential);
                    factors.Remove(partner);
                    parts.Remove(root);
                    factors.AddRange(parts.Select(part => part with { Divides = part.Divides != exponential.Divides }));
                    factors.Add(partner with { Node = graph.Constant(ratio) });
                    factors.Add(exponential with { Node = graph.Apply(Op.ExpRel, u) });
                    return Cancel(graph, Product(graph, factors));
                }
            }
        }
        return product;
    }

    private static bool CanVanish(Node part, Node u) => part.Dependence == Dependence.Solution || (part.Dependence == u.Dependence && !part.IsLiteral) || part.Is(0);

    private static List<Factor>? Factors(Graph graph, Node product)
    {
        List<Factor> factors = [];
        Stack<Factor> open = new([new Factor(product, false)]);
        for (int visited = 0; open.TryPop(out Factor factor); visited++)
        {
            if (visited == MostParts) return null;
            var (node, divides) = factor;
            if (node.Op == Op.Negate) factors.Add(new(graph.Constant(-1), false));
            else if (node.Op is Op.Multiply or Op.Divide) open.Push(new(node.B, divides != (node.Op == Op.Divide)));
            else
            {
                factors.Add(factor);
                continue;
            }
            open.Push(new(node.A, divides));
        }
        return factors;
    }

    // Constant factors come first, so that they fold into one.
    private static Node Product(Graph graph, List<Factor> factors) => factors
        .OrderBy(factor => (factor.Node.Dependence, factor.Divides))
        .Aggregate(graph.One, (product, f) => f.Divides ? graph.Divide(product, f.Node) : graph.Multiply(product, f.Node));

    /// <summary>The number r with a = r b, if there is one.</summary>
    private static double? Ratio(Node a, Node b)
    {
        if (a == b) return 1;
        if (Terms(a) is not { } left || Terms(b) is not { } right || left.Count != right.Count) return null;
        var (first, coefficient) = right.First();
        double ratio = left.GetValueOrDefault(first) / coefficient;
        return ratio != 0 && right.All(term =>
            left.TryGetValue(term.Key, out double c) && Math.Abs(c - ratio * term.Value) <= Rounding * Math.Abs(c)) ? ratio : null;
    }

    /// <summary>Expands a sum into numeric multiples of products, each product being keyed by its sorted factors.</summary>
    private static Dictionary<string, double>? Terms(Node sum)
    {
        Dictionary<string, double> terms = [];
        int visited = 0;
        void Expand(Node node, double coefficient, int[] factors)
        {
            if (++visited > MostParts) return;
            if (node.IsLiteral && !sum.IsLiteral) Add(coefficient * node.Value, factors);
            else if (node.Op == Op.Negate) Expand(node.A, -coefficient, factors);
            else if (node.Op is Op.Add or Op.Subtract)
            {
                Expand(node.A, coefficient, factors);
                Expand(node.B, node.Op == Op.Add ? coefficient : -coefficient, factors);
            }
            else if (node.Op == Op.Divide) Scale(node.A, node.B, divides: true);
            else if (node.Op != Op.Multiply) Add(coefficient, [.. factors, node.Id + 1]);
            else if (node.A.Dependence < node.B.Dependence) Scale(node.B, node.A, divides: false);
            else Scale(node.A, node.B, divides: false);

            void Scale(Node term, Node by, bool divides)
            {
                if (by.Op == Op.Divide && by.A.Is(1)) (by, divides) = (by.B, !divides);
                if (by.IsLiteral) Expand(term, divides ? coefficient / by.Value : coefficient * by.Value, factors);
                else Expand(term, coefficient, [.. factors, divides ? -by.Id - 1 : by.Id + 1]);
            }
        }
        void Add(double coefficient, int[] factors)
        {
            string key = string.Join(' ', factors.Order());
            terms[key] = terms.GetValueOrDefault(key) + coefficient;
        }

        Expand(sum, 1, []);
        return visited > MostParts ? null : terms;
    }
}
