using System.Globalization;
using System.Text.RegularExpressions;

namespace Polyblock.Models;

/// <summary>What an XPPAUT file says: its names, formulas, events and options.</summary>
internal sealed partial class OdeFile
{
    private static readonly (string Prefix, string Feature)[] Refused =
    [
        ("w", "Noise (wiener)"), ("ma", "A Markov chain (markov)"), ("v", "A Volterra integral equation (volterra)"),
        ("ta", "A lookup table (table)"), ("sp", "A network (special)"), ("so", "An algebraic equation (solve)"),
        ("ex", "Outside code (export)"), ("op", "An outside options file (options)"),
    ];

    private readonly Lines lines;

    // A formula may use a name that is declared further down, so formulas are parsed after the last line.
    private readonly List<Action> afterLastLine = [];

    public OdeFile(Source source)
    {
        Report = new(source);
        (Symbols, Options, lines) = (new(Report), new(Report), new(Report));
        if (source.Content.IndexOf('\0') is >= 0 and var nul)
            throw Report.Error(nul, "This is not a text file: it holds a NUL character.");

        foreach (var statement in lines.Statements())
            if (!Read(statement)) break;
        Options.Check();
        afterLastLine.ForEach(action => action());
        if (Symbols[SymbolKind.State].Count == 0)
            throw Report.Error(0, "The file holds no differential equation." +
                (Report.WhyMissing("=") ?? " Write one as x'=-x or dx/dt=-x."));
    }

    public Report Report { get; }

    public SymbolTable Symbols { get; }

    public RunOptions Options { get; }

    public List<EventSyntax> Events { get; } = [];

    /// <summary>Takes in one statement, and returns false if it ends the file.</summary>
    private bool Read(Statement statement)
    {
        Text line = statement.Index is null ? lines.Substitute(statement.Text, null) : statement.Text;
        if (line[line.SkipBlanks(0)] == '@')
        {
            Options.Read(line);
            return true;
        }

        Text code = line.Before('#').Trim();
        if (Definition().Match(code.Value) is { Success: true } match)
        {
            Text Part(string name) => code.Slice(match.Groups[name].Index, match.Groups[name].Length);
            Define(Part("name"), Part("form").WithoutBlanks(), line[match.Length..].Trim(), match.Groups["derived"].Success,
                statement.Index);
            return true;
        }

        Text keyword = code.Before(' ');
        if (keyword.Value.AsSpan().IndexOfAny("'/(=") is >= 0 and var mark && FormulaScanner.IsNameCharacter(keyword[0]))
            throw Report.Error(keyword.OriginOf(mark),
                "Expected an equation such as x'=..., dx/dt=..., x(0)=... or f(x)=....");
        if (!keyword.Has(0, "d"))
        {
            Command(keyword, line[keyword.Length..]);
            return true;
        }
        if (!code.Is("d") && !code.Is("done"))
            Report.Ignore(code.Origin, Report.Source.Content[code.Origin..],
                $"'{keyword}' ends the file, as any word starting with d does in XPPAUT. Start a comment with #.");
        return false;
    }

    private void Define(Text name, Text form, Text rest, bool derived, int? index)
    {
        Text formula = rest.Before('#');
        if (name.Is("0")) throw Report.Unsupported(name.Origin, "An algebraic equation (0=)");
        if (form.Is("(t+1)")) throw Report.Unsupported(name.Origin, $"A map ({name}(t+1)=)");
        if (form.Is("(t)") && Integral().Match(formula.Value) is { Success: true } integral)
            throw Report.Unsupported(formula.OriginOf(integral.Index), "A Volterra integral (int)");
        if (derived && form.Length > 0) throw Report.Error(form.Origin, "A derived parameter is written !name=formula.");

        if (form.Length == 0) Declare(derived ? SymbolKind.Derived : SymbolKind.Fixed, name, formula);
        else if (form.Is("(0)")) Initialize(name, formula.Trim(), isFormula: index is not null);
        else if (form[0] == '(') Declare(SymbolKind.Function, name, formula).Arguments = Arguments(form[1..^1]);
        else
        {
            if (form[0] == '/' && !name.Has(0, "d"))
                throw Report.Error(name.Origin, $"Write this equation as d{name}/dt=....");
            if (form.Has(0, "''"))
                Report.Warn(form.Origin,
                    $"This is read as the first-order equation {name}'=..., as in XPPAUT. Write two equations.");
            Symbol state = Declare(SymbolKind.State, form[0] == '/' ? name[1..] : name, formula);
            if (index?.ToString(CultureInfo.InvariantCulture) is { } suffix &&
                state.Name.EndsWith(suffix, StringComparison.Ordinal))
                state.Array = state.Name[..^suffix.Length];
        }
    }

    private Symbol Declare(SymbolKind kind, Text name, Text formula)
    {
        Symbol symbol = Symbols.Declare(kind, name);
        afterLastLine.Add(() => symbol.Formula = Parse(formula, symbol.Arguments));
        return symbol;
    }

    private Formula Parse(Text formula, params string[] arguments) =>
        new FormulaParser(formula, arguments, Symbols, Report).Parse();

    private string[] Arguments(Text list)
    {
        if (list.Length == 0) return [];
        if (list.Value.AsSpan().Count(',') >= Limits.Arguments)
            throw Report.Error(list.Origin, $"This function passes the limit of {Limits.Arguments} arguments.");
        foreach (Text argument in list.Split(','))
        {
            if (!argument.Value.All(FormulaScanner.IsNameCharacter) ||
                FormulaScanner.NumberLength(argument, 0) == argument.Length)
                throw Report.Error(argument.Origin,
                    "Expected the name of a function's argument, or x(0)= for an initial value.");
        }
        return list.Value.Split(',');
    }

    private void Command(Text keyword, Text rest)
    {
        Text code = rest.Before('#').Trim();
        if (keyword.Value.All(char.IsAsciiDigit) && afterLastLine.Count == 0)
            throw Report.Error(keyword.Origin,
                "This is XPPAUT's old format, which starts with the number of equations. It is not supported.");
        if (code.Length > 0 && Array.Find(Refused, refused => keyword.Has(0, refused.Prefix)).Feature is { } feature)
            throw Report.Unsupported(keyword.Origin, feature);

        if (code.Length == 0) Report.Warn(keyword.Origin, $"'{keyword}' alone says nothing, so this line is ignored.");
        else if (keyword.Has(0, "p") || keyword.Has(0, "n")) Parameters(rest);
        else if (keyword.Has(0, "i")) InitialValues(code);
        else if (keyword.Has(0, "au")) Auxiliary(code);
        else if (keyword.Has(0, "g")) afterLastLine.Add(() => Events.Add(Event(keyword, code)));
        else if (!keyword.Has(0, "se") && !keyword.Has(0, "on") && !keyword.Has(0, "b"))
            Report.Ignore(keyword.Origin, code.Value,
                $"'{keyword}' is no keyword, so this line is ignored, as in XPPAUT. Start a comment with #.");
    }

    private void Parameters(Text line)
    {
        Text list = line.Before('#').Before('%'), comment = line[list.Length..];
        foreach (var (name, value, _) in Settings.Split(list))
        {
            Symbol parameter = Symbols.Declare(SymbolKind.Parameter, name);
            if (value is { } text) parameter.Value = Settings.Number(text, Report);
        }
        foreach (var setting in Settings.Split(comment))
            if (setting.Value is not null) Symbols.DeclareInComment(setting);
    }

    private void InitialValues(Text list)
    {
        foreach (var (name, value, _) in Settings.Split(list.Before('%')))
        {
            Settings.RefuseStrayNumber(name, Report);
            Initialize(name.Value.EndsWith("(0)", StringComparison.Ordinal) ? name[..^3] : name, value, isFormula: false);
        }
    }

    private void Initialize(Text name, Text? value, bool isFormula) => afterLastLine.Add(() =>
    {
        Symbol? symbol = Symbols.Quantity(name.Value);
        if (symbol?.Kind == SymbolKind.State)
        {
            symbol.Initial = isFormula ? Parse(value!.Value) : null;
            symbol.Value = !isFormula && value is { } text ? Settings.Number(text, Report) : 0;
        }
        else if (symbol is not null || Symbols[SymbolKind.Auxiliary].Any(auxiliary => name.Is(auxiliary.Name)))
            Report.Warn(name.Origin, $"'{name}' has no differential equation, so its initial value is ignored.");
        else
            throw Report.Error(name.Origin, $"'{name}' has an initial value but no differential equation." +
                Spelling.Hint(name.Value, Symbols[SymbolKind.State].Select(state => state.Name)));
    });

    private void Auxiliary(Text code)
    {
        Text name = code.Before('=');
        if (name.Length == code.Length)
            throw Report.Error(code.Origin, $"An output is written aux name=formula, as in aux {code}={code}.");
        Declare(SymbolKind.Auxiliary, name.WithoutBlanks(), code[(name.Length + 1)..]);
    }

    private EventSyntax Event(Text keyword, Text code)
    {
        int open = code.Value.LastIndexOf('{'), close = code.Value.LastIndexOf('}');
        if (EventSign().Match(code.Value) is not { Success: true } sign || open < sign.Length || close < open)
            throw Report.Error(code.Origin,
                "An event is written global sign condition {name=formula;...}, with sign 1, -1 or 0.");
        if (close + 1 < code.Length)
            Report.Warn(code.OriginOf(close + 1), "What follows an event's closing brace is ignored.");

        Text condition = code[sign.Length..open].Trim();
        if (condition[0] == '{' && condition[^1] == '}') condition = condition[1..^1];
        var syntax = new EventSyntax(keyword.Origin, int.Parse(sign.ValueSpan, CultureInfo.InvariantCulture),
            Parse(condition), []);
        foreach (Text assignment in code[(open + 1)..close].Split(';').Where(text => text.Trim().Length > 0))
        {
            Text left = assignment.Before('='), name = left.Trim();
            if (left.Length == assignment.Length) throw Report.Error(name.Origin, "Expected an assignment, name=formula.");
            Formula value = Parse(assignment[(left.Length + 1)..]);
            if (Symbols.Quantity(name.Value) is { Kind: SymbolKind.State or SymbolKind.Parameter } target)
                syntax.Assignments.Add((target, value));
            else if (name.Is("arret")) syntax.Assignments.Add((null, value));
            else if (!name.Is("out_put") && !name.Is("no_interp"))
                throw Report.Error(name.Origin, $"An event can set a state or a parameter, and '{name}' is neither." +
                    Spelling.Hint(name.Value,
                        Symbols[SymbolKind.State].Concat(Symbols[SymbolKind.Parameter]).Select(s => s.Name)));
        }
        return syntax;
    }

    [GeneratedRegex(@"^(?<derived>! *)?(?<name>[^ =/'(]+)(?> *)(?<form>'+|/ *[dD][tT]|\([^()=]*\)|)(?> *)=")]
    private static partial Regex Definition();

    [GeneratedRegex(@"\bint[{[]", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Integral();

    [GeneratedRegex(@"^[-+]?[01](?=[ {(])")]
    private static partial Regex EventSign();
}
