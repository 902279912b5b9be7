namespace Polyblock.Models;

/// <summary>A file's compiled equations, with the constants of one variant.</summary>
internal sealed class CompiledSystem(CompiledFunction function, double[] constants) : IOdeSystem, IParametricSystem
{
    public CompiledFunction Function => function;

    public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T> =>
        function.Evaluate(constants, t, y, [], dydt);

    public void Evaluate<T>(T t, ReadOnlySpan<T> y, ReadOnlySpan<T> p, Span<T> dydt) where T : struct, IScalar<T> =>
        function.Evaluate(constants, t, y, p, dydt);
}
