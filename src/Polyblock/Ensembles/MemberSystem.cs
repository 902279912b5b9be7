using System.Runtime.InteropServices;

namespace Polyblock;

/// <summary>A parametric system with its parameters fixed, for one solve on one thread.</summary>
internal sealed class MemberSystem(IParametricSystem system, double[] parameters) : IOdeSystem
{
    // The parameters as each number type that has asked for them.
    private readonly List<object> converted = [];

    public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T> =>
        system.Evaluate(t, y, Parameters<T>(), dydt);

    private T[] Parameters<T>() where T : struct, IScalar<T>
    {
        foreach (object values in CollectionsMarshal.AsSpan(converted))
        {
            if (values.GetType() == typeof(T[]))
                return (T[])values;
        }
        converted.Add(Array.ConvertAll(parameters, value => (T)value));
        return (T[])converted[^1];
    }
}
