namespace Polyblock.Models;

internal enum SymbolKind { State, Parameter, Fixed, Derived, Function, Auxiliary }

/// <summary>Something that a model file names.</summary>
internal sealed class Symbol(SymbolKind kind, Text name, int index)
{
    public SymbolKind Kind => kind;

    public string Name { get; } = name.Value;

    public int Origin { get; } = name.Origin;

    /// <summary>Its place among the symbols of its kind, in file order.</summary>
    public int Index => index;

    public Formula? Formula { get; set; }

    /// <summary>A parameter's value or a state's initial value.</summary>
    public double Value { get; set; }

    /// <summary>The formula for a state's initial value, which only the array form can give.</summary>
    public Formula? Initial { get; set; }

    /// <summary>For a state, the name of the array it belongs to.</summary>
    public string? Array { get; set; }

    public string[] Arguments { get; set; } = [];
}

/// <summary>A <c>global</c> line. An assignment without a target is to XPPAUT's <c>arret</c>, which stops the run.</summary>
internal sealed record EventSyntax(int Origin, int Sign, Formula Condition,
    List<(Symbol? Target, Formula Value)> Assignments);
