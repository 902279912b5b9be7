namespace Polyblock.Models;

/// <summary>The numbers that tell one variant of a model from another.</summary>
/// <param name="Parameters">The value of every parameter.</param>
/// <param name="Initial">The initial values that were set, by state; the last for a state wins.</param>
/// <param name="StartTime">The start of the run.</param>
internal sealed record ModelValues(double[] Parameters, (int State, double Value)[] Initial, double StartTime)
{
    public void OverrideInitial(Span<double> state)
    {
        foreach (var (index, value) in Initial) state[index] = value;
    }
}

/// <summary>Writes a model's auxiliary outputs at (t, y).</summary>
internal delegate void OutputFunction(double t, ReadOnlySpan<double> y, Span<double> outputs);

/// <summary>What all variants of a model share: its names, its equations and their compiled code.</summary>
internal abstract class ModelDefinition
{
    private Dictionary<string, int>? slots;

    public abstract IReadOnlyList<string> ParameterNames { get; }

    public abstract IReadOnlyList<string> StateNames { get; }

    public abstract IReadOnlyList<StateArray> Arrays { get; }

    public virtual IReadOnlyList<string> AuxiliaryNames => [];

    public virtual double? OutputStep => null;

    public virtual double? OutputStart => null;

    public virtual string? Text => null;

    /// <summary>The place of a name among the parameters and then the states, or −1.</summary>
    public int SlotOf(string name)
    {
        // Parameters first, so that resizing a grid of a million states does not index their names.
        if (slots is null && ParameterNames.Count < 100)
        {
            foreach (var (index, parameter) in ParameterNames.Index())
                if (parameter.Equals(name, StringComparison.OrdinalIgnoreCase)) return index;
        }
        slots ??= ParameterNames.Concat(StateNames).Index()
            .ToDictionary(x => x.Item, x => x.Index, StringComparer.OrdinalIgnoreCase);
        return slots.GetValueOrDefault(name, -1);
    }

    /// <summary>Why a name that the model knows cannot be set.</summary>
    public virtual string? WhyNotSettable(string name) => null;

    /// <summary>
    /// Whether a slot's value decides which equations there are, so that changing it calls for <see cref="Rebuild"/>.
    /// </summary>
    public abstract bool IsStructural(int slot);

    public virtual bool SetsSize(int slot) => false;

    public abstract ModelDefinition Rebuild(ModelValues values);

    /// <summary>Whether variants that differ in this slot can share one parametric system.</summary>
    public virtual bool CanVary(int slot) => !IsStructural(slot);

    public abstract double[] InitialState(ModelValues values);

    public abstract IOdeSystem System(ModelValues values);

    public abstract IParametricSystem Parametric(ModelValues values, int[] parameters);

    public abstract SolverOptions Options(ModelValues values, double? relativeTolerance);

    public virtual OutputFunction Auxiliary(ModelValues values) => static (_, _, _) => { };

    public virtual IReadOnlyList<ModelMessage> Warnings(ModelValues values) => [];
}
