using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Polyblock;

/// <summary>An array of numbers that starts on a cache line, so that no SIMD load straddles two.</summary>
/// <remarks>It is not pinned: should the collector move a small one, only speed is lost.</remarks>
internal readonly struct AlignedArray<T> where T : struct
{
    private const int CacheLine = 64;

    private readonly double[] storage;
    private readonly int offset;

    public unsafe AlignedArray(int length)
    {
        storage = new double[((long)length * Unsafe.SizeOf<T>() + CacheLine + sizeof(double) - 1) / sizeof(double)];
        offset = (int)(-(long)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(storage)) & (CacheLine - 1));
        Length = length;
    }

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(
            ref Unsafe.As<double, T>(ref Unsafe.AddByteOffset(ref MemoryMarshal.GetArrayDataReference(storage), offset)),
            Length);
    }
}
