using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Polyblock;

/// <summary>The inner loops of elimination.</summary>
internal static class Kernels
{
    /// <summary>y −= a x, over the length of x.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void SubtractMultiple<T>(T a, ReadOnlySpan<T> x, Span<T> y) where T : struct, INumeric<T>
    {
        y = y[..x.Length];
        for (int i = 0; i < x.Length; i++)
            y[i] = T.SubtractProduct(y[i], a, x[i]);
    }

    /// <summary>c − Σ x y, over the length of x.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T SubtractDot<T>(T c, ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : struct, INumeric<T>
    {
        y = y[..x.Length];
        for (int i = x.Length - 1; i >= 0; i--)
            c = T.SubtractProduct(c, x[i], y[i]);
        return c;
    }

    /// <summary>Zero in the lanes where every x is finite, and NaN in the others.</summary>
    public static T ZeroIfFinite<T>(ReadOnlySpan<T> x) where T : struct, INumeric<T>
    {
        T sum = default;
        foreach (T value in x)
            sum += value * 0;
        return sum;
    }
}
