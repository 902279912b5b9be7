using Polyblock.Plots;

namespace Polyblock.Cli;

/// <summary>Judges claims about order and speed from the runs of an experiment.</summary>
internal sealed class Findings(ComparisonResult result)
{
    // A fit over a short range of steps is this rough, and two timings of one run differ this much.
    private const double OrderSlack = 0.6, TimeSlack = 1.15, RivalFactor = 1.5;

    /// <summary>The smallest power of ten that stands clear of the reference's error and that two methods reach.</summary>
    public double HighAccuracy => Accuracies.LastOrDefault(error => Ranking(error).Count >= 2, 0.1);

    private IEnumerable<double> Accuracies =>
        Enumerable.Range(2, 11).Select(digits => Math.Pow(10, -digits))
            .Where(error => error >= 3 * result.Reference.Uncertainty);

    public Curve[] Of(string family, int from = 0, int to = int.MaxValue) =>
        Array.FindAll(result.Curves, curve => curve.Contender.Family == family && curve.Contender.Size >= from &&
            curve.Contender.Size <= to);

    public Curve One(string family, int size) => Of(family, size, size)[0];

    /// <summary>That each method converges at the order given or, as coarse steps may, faster.</summary>
    public static Claim Orders(string statement, IEnumerable<Curve> curves, Func<int, int> orderOfSize) => Claim.OfEach(
        statement,
        curves.Select(curve => (curve.FittedOrder - orderOfSize(curve.Contender.Size)) switch
        {
            null => Verdict.Open,
            var gap => gap >= -OrderSlack ? Verdict.Holds : Verdict.Fails,
        }),
        "Fitted orders: " + string.Join("; ", curves.GroupBy(curve => curve.Contender.Family).Select(family =>
            $"{family.Key} " + string.Join(", ", family.Select(curve =>
                $"{(curve.FittedOrder is { } order ? Caption.Number(order, "f1") : "too few runs")} " +
                $"({orderOfSize(curve.Contender.Size)} claimed)")))) + ".");

    /// <summary>That one method reaches an error sooner than each of its rivals.</summary>
    public static Claim Beats(string statement, Curve champion, IEnumerable<Curve> rivals, double error)
    {
        var best = rivals.Where(rival => rival != champion).MinBy(rival => rival.EstimatedSecondsTo(error))!;
        double ratio = best.EstimatedSecondsTo(error) / champion.EstimatedSecondsTo(error);
        return new(
            statement,
            ratio switch { > TimeSlack => Verdict.Holds, < 1 / TimeSlack => Verdict.Fails, _ => Verdict.Open },
            $"To an error of {Power(error)}: {Time(champion, error)}; the best of the others, {Time(best, error)}.")
        { IsTimed = true };
    }

    /// <summary>That one method takes at most half as long again as another.</summary>
    public static Claim Rivals(string statement, Curve challenger, Curve other, double error) => new(
        statement,
        (challenger.EstimatedSecondsTo(error) / other.EstimatedSecondsTo(error)) switch
        {
            <= RivalFactor => Verdict.Holds,
            > RivalFactor => Verdict.Fails,
            _ => Verdict.Open,
        },
        $"To an error of {Power(error)}: {Time(challenger, error)}; {Time(other, error)}.")
    { IsTimed = true };

    /// <summary>The section of an experiment: its claims, its charts and its tables.</summary>
    public Section Report(string name, string title, List<Claim> claims)
    {
        var setting = result.Setting;
        var leaders =
            Ranking(HighAccuracy).Concat(Ranking(100 * HighAccuracy)).Concat(Ranking(1e4 * HighAccuracy)).Distinct().Take(6);
        string introduction = $"""
            {setting.Steps.Length} step sizes, from {setting.Steps[0]} to {setting.Steps[^1]} steps, each run from the initial
            value alone. {result.Basis} Times include the set-up and the starter. Timings of each run: {setting.Passes}.
            Threads for parallel methods: {setting.Threads}, where the paper had six cores and MATLAB. Times within
            {Math.Round(100 * (TimeSlack - 1))}% of each other decide nothing, and an order holds if the fit is at most
            {Numbers.Print(OrderSlack)} below it. A run that failed is a gap in its curve.
            """;
        if (!result.WasBusy && Ranking(HighAccuracy) is [var winner, ..])
            introduction += $" The fastest to {Power(HighAccuracy)} is {Time(winner, HighAccuracy)}.";
        return new(title, introduction)
        {
            Claims = claims.ConvertAll(claim => claim.IsTimed && result.WasBusy
                ? claim with { Verdict = Verdict.Open, Evidence = $"The machine was too busy to tell. {claim.Evidence}" }
                : claim),
            Figures =
            [
                ($"{name}-fastest", "The methods that are fastest to high accuracy.", result.Draw(name, leaders)),
                ($"{name}-precision", "Every method. For bdf and esdirk, q stands for the order.", result.DrawByFamily(name)),
            ],
            Tables =
            [
                ($"{name}-ranking", "The three fastest methods to each error.",
                    [["error", "first", "second", "third"], .. Accuracies.Select(Podium)]),
                ($"{name}-orders", "Each method's orders and its most accurate run.", result.Table),
            ],
            Runs = ($"{name}-runs", result),
        };
    }

    private static string Power(double error) => Caption.Number(error, "0e0");

    private static string Time(Curve curve, double error) => (curve.SecondsTo(error), curve.EstimatedSecondsTo(error)) switch
    {
        ( < double.PositiveInfinity and var measured, _) => $"{curve.Contender.Label} in {Numbers.Duration(measured)}",
        (_, < double.PositiveInfinity and var estimate) =>
            $"{curve.Contender.Label} in {Numbers.Duration(estimate)} (extrapolated)",
        _ => $"{curve.Contender.Label} does not get there",
    };

    private List<Curve> Ranking(double error) =>
        [.. result.Curves.Where(curve => double.IsFinite(curve.SecondsTo(error))).OrderBy(curve => curve.SecondsTo(error))];

    private string[] Podium(double error) =>
        [Power(error), .. Ranking(error).Select(curve => Time(curve, error)).Concat(["-", "-", "-"]).Take(3)];
}
