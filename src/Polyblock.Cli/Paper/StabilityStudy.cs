using Polyblock.Plots;

namespace Polyblock.Cli;

/// <summary>The paper's charts of stability against alpha, and its claims about linear stability.</summary>
internal sealed class StabilityStudy(Effort effort, CancellationToken cancellation)
{
    private static readonly string[] AStableFamilies =
    [
        "bdf-smvc", "bdf-smfc", "gbdf-smvc", "gbdf-smfc", "adams-pmfcmj-fi3-icheb", "adams-smfcmj-fi3-icheb",
        "adams-smfcmj-vi-icheb",
    ];

    private static readonly string[] WedgeFamilies = ["adams-pmfcmj-vi", "adams-smvc-fi2-icheb"];

    private readonly Rational[] grid = AlphaScan.Grid(new(1, 100), 1, effort.IsQuick ? 16 : 100);

    public Section Run(ProgressLine progress)
    {
        Dictionary<string, AlphaProfile[]> families = [];
        List<Chart> charts = [], wedges = [];
        string[] names = [.. AStableFamilies, .. WedgeFamilies];
        foreach (string name in names)
        {
            progress.Label = $"stability: {name}";
            progress.Report((double)families.Count / names.Length);
            var profiles = families[name] = Profiles(name);
            if (WedgeFamilies.Contains(name))
                wedges.Add(StabilityCharts.Angles(profiles, name));
            else
                charts.AddRange(StabilityCharts.Bars(profiles, name), StabilityCharts.Angles(profiles, name));
        }

        return new(
            "Linear stability",
            $"α takes {grid.Length} values from 0.01 to 1, and the ends of each window are refined; " +
            "a window between two values is missed. A(90°) is meant strictly, and is decided in high precision.")
        {
            Claims =
            [
                Angle("bdf-smfc with q = 8 and α = 1/2 has an angle of about 81.7°.", BlockMethod.Create("bdf-smfc", 8, 0.5),
                    81.7),
                Angle("Classical BDF6 has an angle of 17.8°.", ClassicalBdf(6), 17.8),
                SevenFamilies(families),
                Each("The methods of the NLS table are A(90°), read as printed.", PaperMethods.NlsAsPrinted, IsAStable),
                Each("They are, with bdf-smfc for bdf-smvc and q = 5, 6, 7 in the fi3 rows.", PaperMethods.Nls, IsAStable),
                Each("The BDF methods of the Burgers table have unbounded regions, read as printed.",
                    PaperMethods.BurgersAsPrinted, HasWedge),
                Each("All its methods have, with bdf-smfc for bdf-smvc.", PaperMethods.Burgers, HasWedge),
                BamIsBounded(),
                OriginalsAreNotAStable(),
                AnglesNeverFall(families),
            ],
            Figures =
            [
                ("a-stable-families", "The seven families with A(90°) members.", Figure.Of("", charts, 2, 500, 270)),
                ("adams-angles", "Two Adams families with a stable wedge.", Figure.Of("", wedges, 2, 500, 330)),
            ],
            Tables = [("a-stable-alphas", "The values of α that give A(90°).", Windows(families))],
        };
    }

    private static bool IsAStable(MethodAnalysis analysis) => analysis.IsAStable;

    private static bool HasWedge(MethodAnalysis analysis) => analysis.AngleDegrees > 0;

    /// <summary>BDF as a block method on real nodes: all outputs but the last copy the next input.</summary>
    private static BlockMethod ClassicalBdf(int order)
    {
        int[] all = [.. Enumerable.Range(0, order)];
        OutputRule Copy(int j) => new(MethodFamily.Adams, [], [], new BlockPoint(j + 1, IsOutput: false));
        var rules = all.Select(j => j < order - 1 ? Copy(j) : new(MethodFamily.Bdf, all, []));
        return BlockMethod.Custom($"bdf{order}", all.Select(k => new Node(k, 0)), rules, 1);
    }

    private static Claim Angle(string statement, BlockMethod method, double printed)
    {
        double angle = new MethodAnalysis(method).AngleDegrees;
        return new(statement, Math.Abs(angle - printed) < 0.1, $"{Caption.Number(angle, "f4")}°.");
    }

    private static Claim Each(string statement, Contender[] methods, Func<MethodAnalysis, bool> holds)
    {
        var analyses = methods.Select(each => (each.Label, Analysis: new MethodAnalysis((BlockMethod)each.Method))).ToList();
        var exceptions = analyses.FindAll(each => !holds(each.Analysis))
            .Select(each => $"{each.Label} ({StabilityCharts.Verdict(each.Analysis)})");
        return Claim.OfEach(
            statement,
            analyses.Select(each => holds(each.Analysis)),
            exceptions.Any()
                ? $"Not so for {string.Join(", ", exceptions)}."
                : $"So for all {methods.Length}; the least angle is " +
                    $"{Caption.Number(analyses.Min(each => each.Analysis.AngleDegrees), "f2")}°.");
    }

    private static Claim SevenFamilies(Dictionary<string, AlphaProfile[]> families)
    {
        int[] Sizes(string name) =>
            [.. families[name].Where(profile => profile.AStable.Count > 0).Select(profile => profile.Method.Q)];
        return Claim.OfEach(
            "Seven families are A(90°) for some α up to 1.",
            AStableFamilies.Select(name => Sizes(name).Length > 0),
            string.Join("; ", AStableFamilies.Select(name => $"{name} for q = {string.Join(", ", Sizes(name))}")) + ".");
    }

    private static Claim AnglesNeverFall(Dictionary<string, AlphaProfile[]> families)
    {
        var curves = families.Where(family => !family.Key.StartsWith("adams", StringComparison.Ordinal))
            .SelectMany(family => family.Value).ToList();
        static bool Monotone(AlphaProfile profile) =>
            profile.Angles.Zip(profile.Angles.Skip(1)).All(pair => !(pair.First < pair.Second - 0.01));
        var exceptions = curves.FindAll(curve => !Monotone(curve))
            .Select(curve => $"{curve.Method.Name} with q = {curve.Method.Q}").ToList();
        return Claim.OfEach(
            "The angles of BDF and GBDF methods never fall as α decreases.",
            curves.Select(Monotone),
            $"So on {curves.Count - exceptions.Count} of {curves.Count} curves" +
            (exceptions is [] ? "." : $"; not for {string.Join(", ", exceptions)}."));
    }

    private static string[][] Windows(Dictionary<string, AlphaProfile[]> families)
    {
        static string Cell(AlphaProfile? profile) => profile?.AStable switch
        {
            null => "undefined",
            [] => "none",
            var windows => string.Join(
                "; ", windows.Select(each => $"{Caption.Number(each.From, "0.###")} to {Caption.Number(each.To, "0.###")}")),
        };

        var sizes = Enumerable.Range(2, 7);
        return
        [
            ["family", .. sizes.Select(Caption.Q)],
            .. AStableFamilies.Select(name =>
                (string[])[name, .. sizes.Select(q => Cell(Array.Find(families[name], each => each.Method.Q == q)))]),
        ];
    }

    private AlphaProfile[] Profiles(string name) =>
        Array.ConvertAll(PaperMethods.Sizes(name), method => new AlphaProfile(method, grid, cancellation));

    private Claim BamIsBounded()
    {
        double least = PaperMethods.Sizes("bam")
            .Min(method => AlphaScan.Evaluate(
                method, grid, analysis => analysis.SpectralRadiusAtInfinity, double.PositiveInfinity, cancellation).Min());
        return new("BAM has a bounded stability region.", least > 1,
            $"For q = 2 to 8 its spectral radius at infinity is at least 1 + {Numbers.Print(least - 1, 2)}.");
    }

    private Claim OriginalsAreNotAStable()
    {
        var stable = Profiles("bbdf").Concat(Profiles("bam")).Where(profile => profile.AStable.Count > 0)
            .Select(profile => profile.Method).ToList();
        var names = stable.Select(method => $"{method.Name} with q = {method.Q}").DefaultIfEmpty("none");
        return new(
            "BBDF and BAM are not A(90°) above order 2.",
            stable.TrueForAll(method => new MethodAnalysis(method).Order <= 2),
            $"A(90°) for some α: {string.Join(", ", names)}.");
    }
}
