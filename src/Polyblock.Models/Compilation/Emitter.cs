using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Polyblock.Models;

/// <summary>
/// A compiled block. Each argument is the start of an <see cref="Area"/>, and nothing checks their lengths.
/// </summary>
internal delegate void Routine<T>(ref T t, ref T y, ref T p, ref T results, ref T scratch, ref double constants);

/// <summary>Writes one block as IL for one number type, whose operators the JIT then inlines.</summary>
internal sealed class Emitter<T> where T : struct, IScalar<T>
{
    private static readonly MethodInfo FromDouble = typeof(IScalar<T>).GetMethod("op_Implicit")!;
    private static readonly ILookup<string, MethodInfo> Operations =
        typeof(IScalar<T>).GetMethods().ToLookup(method => method.Name);

    private readonly Block block;
    private readonly Func<Node, Place> placeOf;
    private readonly ILGenerator il;
    private readonly LocalBuilder row;
    private readonly Dictionary<Node, LocalBuilder> locals = [];

    // Indices that follow no stride from row to row. The method is bound to this table as its first argument.
    private readonly List<int> table = [];

    private Emitter(Block block, Func<Node, Place> placeOf, ILGenerator il) =>
        (this.block, this.placeOf, this.il, row) = (block, placeOf, il, il.DeclareLocal(typeof(int)));

    public static Routine<T> Compile(Block block, Func<Node, Place> placeOf)
    {
        Type[] arguments = [typeof(int[]), .. Enumerable.Repeat(typeof(T).MakeByRefType(), (int)Area.Constant),
            typeof(double).MakeByRefType()];
        var method = new DynamicMethod("Model", null, arguments, typeof(Block).Module,
            skipVisibility: true)
        { InitLocals = false };
        var emitter = new Emitter<T>(block, placeOf, method.GetILGenerator());
        emitter.EmitBody();
        return method.CreateDelegate<Routine<T>>(emitter.table.ToArray());
    }

    private void EmitBody()
    {
        Label top = il.DefineLabel();
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Stloc, row);
        il.MarkLabel(top);
        for (int i = 0; i < block.Rows[0].Count; i++) EmitNode(i);
        if (block.Rows.Count > 1)
        {
            il.Emit(OpCodes.Ldloc, row);
            il.Emit(OpCodes.Ldc_I4_1);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Dup);
            il.Emit(OpCodes.Stloc, row);
            il.Emit(OpCodes.Ldc_I4, block.Rows.Count);
            il.Emit(OpCodes.Blt, top);
        }
        il.Emit(OpCodes.Ret);
    }

    private void EmitNode(int position)
    {
        Node node = block.Rows[0][position];
        Type[] types = [.. node.Operands.Select(x => locals.ContainsKey(x) || placeOf(x).Area != Area.Constant ? typeof(T)
            : typeof(double))];
        MethodInfo? method = MethodFor(node.Op, types);
        for (int k = 0; k < types.Length; k++)
        {
            if (locals.TryGetValue(node.Operands[k], out LocalBuilder? local)) il.Emit(OpCodes.Ldloc, local);
            else Load(block.Rows.ConvertAll(nodes => nodes[position].Operands[k]), types[k]);

            Type wanted = method?.GetParameters()[k].ParameterType ?? typeof(T);
            if (wanted == typeof(int)) il.Emit(OpCodes.Conv_I4);
            else if (wanted != types[k]) Call(FromDouble);
        }
        if (method is not null) Call(method);
        il.Emit(OpCodes.Stloc, locals[node] = il.DeclareLocal(typeof(T)));

        if (!block.Kept.Contains(node)) return;
        Address(block.Rows.ConvertAll(nodes => nodes[position]));
        il.Emit(OpCodes.Ldloc, locals[node]);
        il.Emit(OpCodes.Stobj, typeof(T));
    }

    /// <summary>
    /// The overload that takes constants as plain doubles if there is one, as that is cheaper for wide numbers.
    /// </summary>
    private static MethodInfo? MethodFor(Op op, Type[] types)
    {
        if (op == Op.Copy) return null;
        if (op == Op.NonZero || (op == Op.Select && types[0] == typeof(double)))
            return typeof(Ops).GetMethod(op.ToString())!.MakeGenericMethod(typeof(T));

        var overloads = Operations[op switch
        {
            Op.Add => "op_Addition",
            Op.Subtract => "op_Subtraction",
            Op.Multiply => "op_Multiply",
            Op.Divide => "op_Division",
            Op.Negate => "op_UnaryNegation",
            _ => op.ToString(),
        }];
        return overloads.FirstOrDefault(method => method.GetParameters().Select(p => p.ParameterType).SequenceEqual(types))
            ?? overloads.First(method => method.GetParameters().All(p => p.ParameterType != typeof(double)));
    }

    private void Call(MethodInfo method)
    {
        if (method.IsVirtual) il.Emit(OpCodes.Constrained, typeof(T));
        il.Emit(OpCodes.Call, method);
    }

    /// <summary>Pushes the value of whichever of <paramref name="column"/> belongs to the current row.</summary>
    private void Load(List<Node> column, Type type)
    {
        if (column.TrueForAll(node => node.Is(column[0].Value)))
        {
            il.Emit(OpCodes.Ldc_R8, column[0].Value);
            return;
        }
        Address(column);
        il.Emit(OpCodes.Ldobj, type);
    }

    private void Address(List<Node> column)
    {
        Area area = placeOf(column[0]).Area;
        List<int> indices = column.ConvertAll(node => placeOf(node).Index);
        int size = area == Area.Constant ? sizeof(double)
            : Unsafe.SizeOf<T>(), stride = indices.Count > 1 ? indices[1] - indices[0] : 0;
        il.Emit(OpCodes.Ldarg, (short)(area + 1));
        if (indices.Index().All(entry => entry.Item == indices[0] + (long)entry.Index * stride))
        {
            Advance((long)indices[0] * size);
            if (stride == 0) return;
            il.Emit(OpCodes.Ldloc, row);
        }
        else
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldloc, row);
            il.Emit(OpCodes.Ldc_I4, table.Count);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldelem_I4);
            table.AddRange(indices);
            stride = 1;
        }
        il.Emit(OpCodes.Conv_I);
        PushSize((long)stride * size);
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }

    private void Advance(long bytes)
    {
        PushSize(bytes);
        il.Emit(OpCodes.Add);
    }

    private void PushSize(long bytes)
    {
        il.Emit(OpCodes.Ldc_I8, bytes);
        il.Emit(OpCodes.Conv_I);
    }
}
