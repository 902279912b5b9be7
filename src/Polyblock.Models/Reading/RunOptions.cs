namespace Polyblock.Models;

/// <summary>The <c>@</c> options that bear on a solve, with XPPAUT's defaults. The rest concern its windows.</summary>
internal sealed class RunOptions(Report report)
{
    private double total = 20, rowsPerOutput = 1;
    private Text? method;
    private int spanOrigin;

    public double Start { get; private set; }

    public double Step { get; private set; } = 0.05;

    public double? Transient { get; private set; }

    public double RelativeTolerance { get; private set; } = double.PositiveInfinity;

    public double AbsoluteTolerance { get; private set; } = double.PositiveInfinity;

    public double End => Start + Math.CopySign(total, Step);

    /// <summary>XPPAUT ignores <c>nout</c> under its methods <c>cvode</c> and <c>stiff</c>.</summary>
    public double OutputStep => Math.Abs(Step) * (method?[0] is 'c' or 'C' or 's' or 'S' ? 1 : rowsPerOutput);

    public void Read(Text line)
    {
        int mark = line.SkipBlanks(0), comment = line.OriginOf(line.Before('#').Length);
        bool first = true;
        foreach (var setting in Settings.Split(line.Before('#')[(mark + 1)..]))
            Settings.RefuseStrayNumber(setting.Name, report);
        foreach (var (name, value, spaced) in Settings.Split(line[(mark + 1)..]))
        {
            bool commented = name.Origin >= comment, lost = mark > 0 || spaced || (first && line[mark + 1] != ' ');
            first = false;
            if (value is not { } text || (commented && lost) || !Set(name, text.Before('#'))) continue;
            if (commented)
                report.Warn(name.Origin, $"'{name}' is applied, as in XPPAUT, where # starts no comment on an @ line.");
            else if (lost)
                report.Warn(name.Origin, $"'{name}' is applied here, but XPPAUT loses it unless written '@ {name}={text}'.");
        }
    }

    public void Check()
    {
        if (method is { } name && name.Has(0, "d"))
            throw report.Unsupported(name.Origin,
                $"A map (XPPAUT reads any method starting with d, like '{name}', as discrete)");
        if (!double.IsFinite(End) || !double.IsFinite(OutputStep))
            throw report.Error(spanOrigin, "The time span or the output step is too large for a number.");
    }

    private bool Set(Text name, Text value)
    {
        double Number() => Settings.Number(value, report);
        double Require(Func<double, bool> valid, string what) =>
            Number() is var x && valid(x) ? x : throw report.Error(value.Origin, $"'{name}' must be {what}.");

        if (name.Has(0, "total")) (total, spanOrigin) = (Math.Abs(Number()), name.Origin);
        else if (name.Has(0, "t0")) Start = Number();
        else if (name.Is("dt")) Step = Require(x => x != 0, "other than zero");
        else if (name.Has(0, "nout") || name.Has(0, "njmp")) rowsPerOutput = Math.Floor(Require(x => x >= 1, "at least 1"));
        else if (name.Has(0, "trans")) Transient = Number();
        else if (name.Has(0, "tol")) RelativeTolerance = Require(x => x >= 0, "zero or more");
        else if (name.Has(0, "atol")) AbsoluteTolerance = Require(x => x >= 0, "zero or more");
        else if (name.Has(0, "meth")) method = value;
        else
        {
            if (name.Is("fold") || name.Is("poimap"))
                report.Warn(name.Origin, $"'{name}' is not applied: the output is the plain solution against time.");
            return false;
        }
        return true;
    }
}
