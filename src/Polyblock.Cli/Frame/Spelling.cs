namespace Polyblock.Cli;

internal static class Spelling
{
    /// <summary>" Did you mean 'x'?" for the known word nearest to a mistyped one, or nothing if none is near.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        string typed = Letters(word);
        var near = known
            .Select(name => (Name: name, Distance: IsPrefix(typed, Letters(name)) ? 1 : Distance(typed, Letters(name))))
            .Where(candidate => candidate.Distance <= (typed.Length + 1) / 3)
            .OrderBy(candidate => candidate.Distance);
        return near.Select(candidate => $" Did you mean '{candidate.Name}'?").FirstOrDefault("");
    }

    private static string Letters(string word) => word.TrimStart('-').ToLowerInvariant();

    private static bool IsPrefix(string typed, string name) =>
        typed.Length >= 3 && typed != name && name.StartsWith(typed, StringComparison.Ordinal);

    // Insertions, deletions, changes and swaps of neighbours each count once.
    private static int Distance(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
            }
        }

        return d[a.Length, b.Length];
    }
}
