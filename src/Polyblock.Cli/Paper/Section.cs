using Polyblock.Plots;

namespace Polyblock.Cli;

/// <summary>How thoroughly the paper is reproduced.</summary>
internal sealed record Effort(bool IsQuick, int Threads, int Passes);

internal enum Verdict
{
    Holds,
    Partly,
    Fails,

    /// <summary>This run cannot tell.</summary>
    Open,
}

/// <summary>A claim of the paper, in our words, and what this run computed about it.</summary>
internal sealed record Claim(string Statement, Verdict Verdict, string Evidence)
{
    public Claim(string statement, bool holds, string evidence)
        : this(statement, holds ? Verdict.Holds : Verdict.Fails, evidence)
    {
    }

    /// <summary>Whether the verdict rests on measured times.</summary>
    public bool IsTimed { get; init; }

    public string Word =>
        Verdict switch { Verdict.Holds => "holds", Verdict.Partly => "in part", Verdict.Fails => "fails", _ => "undecided" };

    /// <summary>A claim about several cases, which holds if each does.</summary>
    public static Claim OfEach(string statement, IEnumerable<Verdict> cases, string evidence) => new(
        statement,
        cases.Where(verdict => verdict != Verdict.Open).Distinct().ToArray() switch
        {
            [] => Verdict.Open,
            [var all] => all,
            _ => Verdict.Partly,
        },
        evidence);

    public static Claim OfEach(string statement, IEnumerable<bool> cases, string evidence) =>
        OfEach(statement, cases.Select(holds => holds ? Verdict.Holds : Verdict.Fails), evidence);
}

/// <summary>One part of the report. Its figures and its named tables also become files.</summary>
internal sealed record Section(string Title, string Introduction)
{
    public List<Claim> Claims { get; init; } = [];

    public List<(string Name, string Caption, Figure Figure)> Figures { get; init; } = [];

    /// <summary>The first row of each holds its headings.</summary>
    public List<(string Name, string Caption, string[][] Rows)> Tables { get; init; } = [];

    /// <summary>Every run of an experiment.</summary>
    public (string Name, ComparisonResult Result)? Runs { get; init; }
}
