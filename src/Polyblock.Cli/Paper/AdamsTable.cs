using Polyblock.Plots;

namespace Polyblock.Cli;

/// <summary>The paper's table of Adams methods that have a stable wedge at every small alpha.</summary>
internal static class AdamsTable
{
    // Each construction; the largest q that the paper lists, from 2 on; and whether it says that a larger q works for
    // some alpha.
    private static readonly (string Name, int Listed, bool Starred)[] Entries =
    [
        ("adams-pmfcmj-fi1", 4, true), ("adams-pmfcmj-sweep", 5, true), ("adams-pmfcmj-vi", 5, true),
        ("adams-smfcmj-fi2", 5, true), ("adams-smfcmj-sweep", 5, true), ("adams-smfcmj-vi", 5, true),
        ("adams-smfc-fi2", 3, false), ("adams-smfc-sweep", 1, true), ("adams-smvc-fi2", 3, false),
        ("adams-pmfcmj-sweep-outwards", 5, true), ("adams-smfcmj-fi1-outwards", 5, false),
        ("adams-smfcmj-sweep-outwards", 5, true), ("adams-smfcmj-vi-outwards", 5, true),
    ];

    public static Section Run(Effort effort, ProgressLine progress, CancellationToken cancellation)
    {
        Rational smallAlpha = new(2, 5);
        int divisions = effort.IsQuick ? 10 : 50;
        Rational[] grid = [new(1, 100), .. AlphaScan.Grid(new(1, divisions), 1, divisions)];
        List<string[]> rows = [["method", "listed q", .. Enumerable.Range(2, 7).Select(Caption.Q)]];
        List<(string Name, bool Holds)> listed = [], starred = [];
        foreach (var (name, most, hasStar) in Entries)
        {
            progress.Report((rows.Count - 1.0) / Entries.Length);
            var wedges = PaperMethods.Sizes(name)
                .ToDictionary(method => method.Q, method =>
                    AlphaScan.Evaluate(method, grid, analysis => analysis.AngleDegrees > 0, false, cancellation));
            foreach (var (q, has) in wedges.Where(each => each.Key <= most))
                listed.Add(($"{name} with q = {q} (α = {Stretches(grid, has)})",
                    has.Where((_, i) => grid[i] <= smallAlpha).All(yes => yes)));
            if (hasStar)
                starred.Add((name, wedges.Any(each => each.Key > most && each.Value.Contains(true))));
            string range = (most > 1 ? $"2 to {most}" : "none") + (hasStar ? ", *" : "");
            rows.Add([name, range, .. wedges.Values.Select(has => Stretches(grid, has))]);
        }

        return new("Adams methods with a stable wedge",
            $"The angle is computed at α = 0.01 and at each multiple of {Numbers.Print(1.0 / divisions)} up to 1.")
        {
            Claims =
            [
                Summary("Each listed Adams method has a positive angle for every α up to 0.4.", listed),
                Summary("Each starred construction has a positive angle at a larger q for some α.", starred),
            ],
            Tables = [("adams-table", "The values of α at which the angle is positive.", [.. rows])],
        };
    }

    private static Claim Summary(string statement, List<(string Name, bool Holds)> cases)
    {
        var exceptions = cases.FindAll(each => !each.Holds).ConvertAll(each => each.Name);
        string evidence = $"So for {cases.Count - exceptions.Count} of {cases.Count}" +
            (exceptions is [] ? "." : $"; not for {string.Join(", ", exceptions)}.");
        return Claim.OfEach(statement, cases.Select(each => each.Holds), evidence);
    }

    private static string Stretches(Rational[] grid, bool[] holds)
    {
        List<string> stretches = [];
        for (int first = 0, end; (first = Array.IndexOf(holds, true, first)) >= 0; first = end)
        {
            end = Array.IndexOf(holds, false, first) is >= 0 and int next ? next : holds.Length;
            stretches.Add(string.Join(
                " to ", new[] { grid[first], grid[end - 1] }.Distinct().Select(alpha => Caption.Number(alpha.ToDouble()))));
        }

        return string.Join("; ", stretches.DefaultIfEmpty("none"));
    }
}
