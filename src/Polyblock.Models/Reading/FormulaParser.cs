using System.Globalization;
using System.Runtime.CompilerServices;
using static Polyblock.Models.FormulaScanner;

namespace Polyblock.Models;

/// <summary>Parses one formula with XPPAUT's precedence, in which comparisons bind as tightly as powers.</summary>
internal sealed class FormulaParser(Text written, string[] arguments, SymbolTable symbols, Report report)
{
    private static readonly (string Token, Op Op)[][] Operators =
    [
        [("+", Op.Add), ("-", Op.Subtract), ("||", Op.Or), ("|", Op.Or)],
        [("*", Op.Multiply), ("/", Op.Divide), ("&&", Op.And), ("&", Op.And)],
        [
            ("^", Op.Pow), ("**", Op.Pow), ("<=", Op.LessOrEqual), (">=", Op.GreaterOrEqual), ("<", Op.Less),
                (">", Op.Greater),
            ("==", Op.Equal), ("!=", Op.NotEqual),
        ],
    ];

    private static readonly Dictionary<string, Op> Functions = new(StringComparer.OrdinalIgnoreCase)
    {
        ["exp"] = Op.Exp, ["ln"] = Op.Log, ["log"] = Op.Log, ["log10"] = Op.Log10, ["sqrt"] = Op.Sqrt, ["abs"] = Op.Abs,
        ["sin"] = Op.Sin, ["cos"] = Op.Cos, ["tan"] = Op.Tan, ["asin"] = Op.Asin, ["acos"] = Op.Acos, ["atan"] = Op.Atan,
        ["sinh"] = Op.Sinh, ["cosh"] = Op.Cosh, ["tanh"] = Op.Tanh, ["atan2"] = Op.Atan2, ["min"] = Op.Min, ["max"] = Op.Max,
        ["heav"] = Op.Step, ["sign"] = Op.Sign, ["flr"] = Op.Floor, ["ceil"] = Op.Ceiling, ["mod"] =
            Op.Remainder, ["not"] = Op.Not,
        ["erf"] = Op.Erf, ["erfc"] = Op.Erfc, ["lgamma"] = Op.LogGamma, ["besselj"] = Op.BesselJ, ["bessely"] = Op.BesselY,
    };

    private static readonly Dictionary<string, string> Refused = new(StringComparer.OrdinalIgnoreCase)
    {
        ["ran"] = "Noise", ["normal"] = "Noise", ["poisson"] = "Noise", ["delay"] = "A delay", ["del_shft"] = "A delay",
        ["hom_bcs"] = "A boundary value problem",
    };

    private const int Tightest = 2;
    private readonly Text text = written.WithoutBlanks();
    private int at, depth;

    // The last comparison parsed outside brackets, to notice arithmetic that treats it as an operand.
    private Formula? bareComparison;

    private int Here => text.OriginOf(at);

    public Formula Parse()
    {
        Formula formula = Level(0);
        // Statements pasted from MATLAB end with a semicolon, and perhaps a comment.
        Accept(";");
        bool comment = text[at] == '%' && (text[at - 1] == ';' || HasBlankBefore(at)) && !IsOperand(at + 1);
        return at == text.Length || comment ? formula : throw Unexpected();
    }

    private bool HasBlankBefore(int index) =>
        text.OriginOf(index) > 0 && report.Source.Content[text.OriginOf(index) - 1] == ' ';

    // "x % 2" is meant as a remainder, and must not pass as a comment.
    private bool IsOperand(int index) =>
        text[index] == '(' || NumberLength(text, index) > 0 ||
            Known(text.Slice(index, NameLength(text, index, symbols.OddNames))) is not null;

    private Formula Level(int level)
    {
        Formula first = Operand(level);
        bool comparisonBefore = ReferenceEquals(first, bareComparison);
        Formula.Chain? chain = null;
        while (NextOperator(level) is var (origin, op))
        {
            Formula operand = Operand(level);
            bool comparisonAfter = ReferenceEquals(operand, bareComparison);
            if (op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide && (comparisonBefore || comparisonAfter))
                WarnOfComparison(origin);
            if (level == Tightest && chain is not null && (op == Op.Pow || chain.Rest[^1].Op != Op.Pow))
                report.Warn(origin, "Powers and comparisons apply left to right, as in XPPAUT: 2^3^2 is 64. Add brackets.");
            (chain ??= new(first, [])).Rest.Add((origin, op, operand));
            comparisonBefore = comparisonAfter;
        }
        if (level == Tightest && chain is not null && chain.Rest[^1].Op != Op.Pow) bareComparison = chain;
        return chain ?? first;
    }

    private void WarnOfComparison(int origin) =>
        report.Warn(origin, "A comparison binds tighter than arithmetic, as in XPPAUT: a<b+c means (a<b)+c. Add brackets.");

    private (int Origin, Op Op)? NextOperator(int level)
    {
        int origin = Here;
        foreach (var (token, op) in Operators[level])
            if (text[at] == token[0] && Accept(token)) return (origin, op);
        return null;
    }

    private Formula Operand(int level)
    {
        if (level == 0) return Level(1);
        int origin = Here;
        bool negative = false;
        for (; text[at] is '-' or '+'; at++) negative ^= text[at] == '-';

        // "not" is a prefix as loose as a minus sign: not(a)<b is not(a<b).
        bool not = level < Tightest && text.Has(at, "not(") && symbols.Function("not") is null && Accept("not");
        Formula operand = level == Tightest ? Primary() : Level(Tightest);
        if (not) operand = new Formula.Apply(origin, Op.Not, operand);
        if (negative && ReferenceEquals(operand, bareComparison)) WarnOfComparison(origin);
        return negative ? new Formula.Apply(origin, Op.Negate, operand) : operand;
    }

    private Formula Primary()
    {
        if (text[at] == '(') return Bracketed(1, "A bracket")[0];
        int digits = NumberLength(text, at);
        Text name = text.Slice(at, NameLength(text, at, symbols.OddNames));
        if (digits > 0 && (name.Length <= digits || (Known(name) is null && symbols.Function(name.Value) is null)))
            return Number(digits);
        if (name.Length == 0) throw Unexpected();

        Take(name.Length);
        if (name.Is("i") && Accept("'")) return new Formula.SumIndex(name.Origin);
        if (name.Is("int") && text[at] is '{' or '[') throw report.Unsupported(name.Origin, "A Volterra integral (int)");
        return text[at] == '(' ? Call(name) : Known(name) ?? throw Unknown(name);
    }

    private Formula.Number Number(int length)
    {
        Text number = Take(length);
        double value = double.Parse(number.Value, CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? new(number.Origin, value)
            : throw report.Error(number.Origin, $"{number} is too large a number.");
    }

    private Text Take(int length)
    {
        Text token = text.Slice(at, length);
        for (int i = 1; i < length; i++)
        {
            if (HasBlankBefore(at + i) && token.OriginOf(i) != token.OriginOf(i - 1))
                report.Warn(token.Origin, $"Blanks are dropped from formulas, as in XPPAUT, so this is read as '{token}'.");
        }
        at += length;
        return token;
    }

    private Formula? Known(Text name)
    {
        for (int i = 0; i < arguments.Length; i++)
            if (name.Is(arguments[i])) return new Formula.Argument(name.Origin, i);
        if (name.Is("t")) return new Formula.Time(name.Origin);
        if (symbols.Quantity(name.Value) is { } symbol) return new Formula.Quantity(name.Origin, symbol);
        return name.Is("pi") ? new Formula.Number(name.Origin, Math.PI) : null;
    }

    private Formula Call(Text name)
    {
        int origin = name.Origin;
        string what = $"'{name}'";
        if (symbols.Function(name.Value) is { } function)
            return new Formula.Call(origin, function, Bracketed(function.Arguments.Length, what));
        if (Functions.TryGetValue(name.Value, out Op op)) return new Formula.Apply(origin, op, Bracketed(op.Arity(), what));
        if (Refused.TryGetValue(name.Value, out string? feature)) throw report.Unsupported(origin, $"{feature} ({name})");

        const string conditional = "if(condition)then(a)else(b)";
        if (name.Is("if"))
            return new Formula.Apply(origin, Op.If, Bracketed(1, what)[0], After("then", conditional),
                After("else", conditional));
        if (name.Is("sum"))
        {
            Formula[] range = Bracketed(2, what);
            return new Formula.Sum(origin, range[0], range[1], After("of", "sum(from,to)of(term)"));
        }
        if (name.Is("shift"))
        {
            return Bracketed(2, what) is [Formula.Quantity first, var offset]
                ? new Formula.Shift(origin, first.Symbol, offset)
                : throw report.Error(origin,
                    "The first argument of shift must name a state, a parameter or a fixed variable.");
        }
        throw report.Error(origin, Known(name) is null
            ? $"Unknown function '{name}'.{Spelling.Hint(name.Value, symbols.FunctionNames.Concat(Functions.Keys))}"
            : $"'{name}' is not a function. For a product, write {name}*(...).");
    }

    private Formula After(string word, string form) =>
        Accept(word) && text[at] == '(' ? Bracketed(1, $"'{word}'")[0]
            : throw report.Error(Here, $"Expected {word}(...), as in {form}.");

    private Formula[] Bracketed(int count, string what)
    {
        int open = Here, decimalComma = -1;
        if (++depth > Limits.Brackets || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw report.Error(open, $"Brackets are nested too deeply: the limit is {Limits.Brackets}.");
        at++;
        List<Formula> items = text[at] == ')' ? [] : [Level(0)];
        while (text[at] == ',')
        {
            if (IsDecimalComma()) decimalComma = Here;
            at++;
            items.Add(Level(0));
        }
        if (!Accept(")")) throw at == text.Length ? report.Error(open, "This bracket is never closed.") : Unexpected();
        (depth, bareComparison) = (depth - 1, null);

        if (items.Count > count && decimalComma >= 0) throw report.DecimalComma(decimalComma);
        return items.Count == count ? [.. items]
            : throw report.Error(open, $"{what} takes {count} {(count == 1 ? "argument" : "arguments")}, not {items.Count}.");
    }

    private bool IsDecimalComma()
    {
        int start = at;
        while (char.IsAsciiDigit(text[start - 1])) start--;
        return start < at && text[start - 1] != '.' && !IsNameCharacter(text[start - 1]) && char.IsAsciiDigit(text[at + 1]) &&
            !HasBlankBefore(at + 1);
    }

    private bool Accept(string token)
    {
        if (!text.Has(at, token)) return false;
        at += token.Length;
        return true;
    }

    private ModelException Unknown(Text name) => report.Error(name.Origin,
        symbols[SymbolKind.Auxiliary].Any(auxiliary => name.Is(auxiliary.Name))
            ? $"'{name}' is an aux output, which formulas cannot use. " +
              $"Define {name}=... on a line of its own, then write aux {name}={name}."
        : symbols.Function(name.Value) is not null ||
            Functions.ContainsKey(name.Value) ? $"'{name}' is a function and needs its arguments."
        : name.Is("e") ? $"Unknown name '{name}'. For Euler's number, write exp(1)."
        : $"Unknown name '{name}'." +
          (report.WhyMissing($"{name}=") ?? Spelling.Hint(name.Value, arguments.Concat(symbols.QuantityNames).Append("pi"))));

    private ModelException Unexpected() => text[at] switch
    {
        '\0' => report.Error(Here, "The formula ends where a number, a name or a bracket should follow."),
        ',' when IsDecimalComma() => report.DecimalComma(Here),
        '[' or ']' => BadSubscript(Here, report),
        ')' when depth == 0 => report.Error(Here, "This bracket closes nothing."),
        '\'' => report.Error(Here, "A formula cannot use a derivative. Give its right-hand side a name, and use that."),
        var c when c == '(' || IsNameCharacter(c) =>
            report.Error(Here, "An operator is missing here. For a product, write *."),
        var c => report.Error(Here, c is > ' ' and <= '~' ? $"Unexpected '{c}'."
            : $"Unexpected character '{c}' (U+{(int)c:X4})."),
    };
}
