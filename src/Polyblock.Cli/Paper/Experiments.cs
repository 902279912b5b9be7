using Polyblock.Models;
using static Polyblock.Cli.Findings;

namespace Polyblock.Cli;

/// <summary>The paper's experiment on Burgers' equation: steps from 5e-3 to 5e-4.</summary>
internal static class BurgersExperiment
{
    private const double Moderate = 1e-6, Fine = 1e-8;

    public static Section Run(Effort effort, ProgressLine progress, CancellationToken cancellation)
    {
        Contender[] methods =
            [.. PaperMethods.Burgers, .. PaperMethods.AtOneHalf("bbdf"), .. PaperMethods.Bdf, .. PaperMethods.Esdirk];
        var result =
            new Comparison(Model.BuiltIn("burgers"), methods, Comparison.StepCounts(200, 2000, effort.IsQuick ? 4 : 25))
            {
                Threads = effort.Threads,
                Passes = effort.Passes,
            }.Run(progress, cancellation);

        var found = new Findings(result);
        const string Serial = "bdf-smfc", Bbdf = "bdf-pmfc";
        const string ParallelAdams = "adams-pmfcmj-vi", SerialAdams = "adams-smvc-fi2-icheb";
        var (all, eight, high) = (result.Curves, found.One(Serial, 8), found.HighAccuracy);
        return found.Report("burgers", "Burgers' equation",
        [
            Beats("bdf-smfc with q = 8 is the fastest method to high accuracy.", eight, all, high),
            Beats("Classical BDF6 is the second fastest.", found.One("bdf", 6), all.Except([eight]), high),
            Beats("Serial bdf-smfc is more efficient than parallel BBDF.", eight, found.Of(Bbdf), Fine),
            Beats(
                "adams-smvc-fi2-icheb with q = 3 beats every adams-pmfcmj, bdf-smfc up to q = 6, and every ESDIRK.",
                found.One(SerialAdams, 3), [.. found.Of(ParallelAdams), .. found.Of(Serial, to: 6), .. found.Of("esdirk")],
                    Fine),
            Rivals("With q = 5 it rivals bdf-smfc with q = 7 at fine steps.", found.One(SerialAdams, 5), found.One(Serial, 7),
                Fine / 100),
            Rivals("adams-pmfcmj-vi with q = 5 is as efficient as BBDF with q = 8.", found.One(ParallelAdams, 5),
                found.One(Bbdf, 8), Moderate),
            Orders(
                "bdf-smfc and adams-pmfcmj-vi converge at order q.", [.. found.Of(Serial), .. found.Of(ParallelAdams)], q => q),
            Orders("adams-smvc-fi2-icheb converges at order q + 2.", found.Of(SerialAdams), q => q + 2),
            Orders("BDF and ESDIRK converge at their stated orders.", [.. found.Of("bdf"), .. found.Of("esdirk")], k => k),
        ]);
    }
}

/// <summary>The paper's experiment on the nonlinear Schrödinger equation: steps from 2.7e-2 to 1e-3.</summary>
internal static class NlsExperiment
{
    private const double Moderate = 1e-4;

    public static Section Run(Effort effort, ProgressLine progress, CancellationToken cancellation)
    {
        int[] steps = effort.IsQuick ? Comparison.StepCounts(407, 1628, 3) : Comparison.StepCounts(407, 11000, 25);
        var result = new Comparison(Model.BuiltIn("nls"), [.. PaperMethods.Nls, .. PaperMethods.Esdirk], steps)
        {
            Threads = effort.Threads,
            Passes = effort.Passes,
        }.Run(progress, cancellation);

        var found = new Findings(result);
        var (all, parallel, three) = (result.Curves, found.One("adams-pmfcmj-fi3-icheb", 6), found.One("bdf-smfc", 3));
        var (esdirk6, high) = (found.One("esdirk", 6), found.HighAccuracy);
        var blocks = all.Where(curve => curve.Contender.Method is BlockMethod && curve != three);
        return found.Report("nls", "The nonlinear Schrödinger equation",
        [
            Beats(
                "The parallel adams-pmfcmj-fi3-icheb with q = 6 is the fastest method to high accuracy.", parallel, all, high),
            Beats("ESDIRK6 comes next.", esdirk6, all.Except([parallel]), high),
            Rivals("bdf-smfc with q = 6 is nearly as efficient as ESDIRK6.", found.One("bdf-smfc", 6), esdirk6, high),
            Beats("At moderate accuracy bdf-smfc with q = 3 beats ESDIRK4.", three, found.Of("esdirk", 4, 4), Moderate),
            Orders("bdf-smfc with q = 3 converges at order 4.", [three], _ => 4),
            Orders("The other block methods converge at order q.", blocks, q => q),
            Orders("ESDIRK converges at its stated orders.", found.Of("esdirk"), order => order),
        ]);
    }
}

/// <summary>The orders that rounding hides in the paper's experiments, measured in double-double.</summary>
internal static class OrderExperiment
{
    public static Section Run(ProgressLine progress, CancellationToken cancellation)
    {
        Contender[] methods =
            [.. PaperMethods.AtOneHalf("bdf-smfc")[4..], .. PaperMethods.Burgers[^3..], .. Contender.Parse("bdf-smfc:3:.75")];
        var model = Model.BuiltIn("vdpol").With("eps", 1).WithSpan(0, 1);
        var comparison = new Comparison(model, methods, Comparison.StepCounts(16, 2048, 8)) { Precision = Precision.DoubleDouble };
        var result = comparison.Run(progress, cancellation);

        var found = new Findings(result);
        return new(
            "Orders in double-double",
            "In double precision the best methods reach rounding level before their order shows. " +
            $"Here they solve van der Pol's equation with eps = 1 in 31 digits. {result.Basis}")
        {
            Claims =
            [
                Orders("bdf-smfc has order q for q = 6, 7 and 8.", found.Of("bdf-smfc", from: 6), q => q),
                Orders("adams-smvc-fi2-icheb has order q + 2.", found.Of("adams-smvc-fi2-icheb"), q => q + 2),
                Orders(
                    "bdf-smfc with q = 3 and α = 0.75 keeps order 4 as the step shrinks.", found.Of("bdf-smfc", to: 3), _ => 4),
            ],
            Figures =
                [("orders", "Errors in double-double.", result.Draw("van der Pol, eps = 1, in double-double", result.Curves))],
            Tables = [("orders", "Each method's orders and its most accurate run.", result.Table)],
            Runs = ("orders-runs", result),
        };
    }
}
