namespace Polyblock;

/// <summary>Groups of columns that share no row, so that one derivative of f gives every column of a group.</summary>
internal sealed class Colouring
{
    /// <summary>Colours greedily, in the order of the columns, which is best for a band.</summary>
    public Colouring(SparsityPattern pattern)
    {
        int n = pattern.Size;
        OfColumn = new int[n];
        if (n <= Lanes8.Count || pattern.Count > n / 2L * n)
        {
            for (int j = 0; j < n; j++)
                OfColumn[j] = j;
            Count = n;
            return;
        }

        (int[] starts, int[] rows) = Transpose(pattern);
        int[] deniedTo = new int[n];
        for (int j = 0; j < n; j++)
        {
            foreach (int row in rows.AsSpan(starts[j], starts[j + 1] - starts[j]))
            {
                foreach (int neighbour in pattern.Row(row))
                {
                    if (neighbour >= j)
                        break;
                    deniedTo[OfColumn[neighbour]] = j + 1;
                }
            }
            OfColumn[j] = deniedTo.AsSpan().IndexOfAnyExcept(j + 1);
            Count = Math.Max(Count, OfColumn[j] + 1);
        }
    }

    public int Count { get; }

    public int[] OfColumn { get; }

    private static (int[] Starts, int[] Rows) Transpose(SparsityPattern pattern)
    {
        int[] starts = new int[pattern.Size + 2], rows = new int[pattern.Count];
        foreach (int column in pattern.Columns)
            starts[column + 2]++;
        for (int j = 2; j < starts.Length; j++)
            starts[j] += starts[j - 1];
        for (int row = 0; row < pattern.Size; row++)
        {
            foreach (int column in pattern.Row(row))
                rows[starts[column + 1]++] = row;
        }
        return (starts, rows);
    }
}
