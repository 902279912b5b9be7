using System.Text.RegularExpressions;

namespace Polyblock.Tests;

/// <summary>The library's folders depend on each other one way only. They share a namespace, so this reads the source.</summary>
public partial class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Scalars"] = [],
        ["LinearAlgebra"] = ["Scalars"],
        ["Systems"] = ["Scalars", "LinearAlgebra"],
        ["Methods"] = ["Scalars"],
        ["Stability"] = ["Scalars", "Methods"],
        ["Integration"] = ["Scalars", "LinearAlgebra", "Systems", "Methods"],
        ["Ensembles"] = ["Scalars", "LinearAlgebra", "Systems", "Methods", "Integration"],
    };

    [Fact]
    public void NoFolderNamesATypeOfOneThatItMayNotUse()
    {
        string library = Path.Combine(Repository.Root, "src", "Polyblock");
        var files = Directory.GetFiles(library, "*.cs", SearchOption.AllDirectories).Select(path => (
            Name: Path.GetFileName(path),
            Folder: Path.GetRelativePath(library, path).Split(Path.DirectorySeparatorChar)[0],
            Code: CommentOrText().Replace(File.ReadAllText(path), ""))).ToList();
        var types = files.SelectMany(file =>
            Declaration().Matches(file.Code).Select(m => (Type: m.Groups[1].Value, file.Folder)))
            .ToLookup(pair => pair.Type, pair => pair.Folder);

        // A name that a folder also gives to a member or a nested type of its own is not counted there.
        var ownNames =
            files.SelectMany(file => Member().Matches(file.Code).Select(m => (file.Folder, m.Groups[1].Value))).ToHashSet();
        var offences =
            from file in files
            from name in Identifier().Matches(file.Code).Select(m => m.Value).Distinct()
            where types.Contains(name) && !ownNames.Contains((file.Folder, name))
                && !types[name].Any(home => home == file.Folder || MayUse[file.Folder].Contains(home))
            select $"{file.Folder}/{file.Name} uses {types[name].First()}/{name}";

        Assert.Equal(MayUse.Keys.Order(), files.Select(file => file.Folder).Distinct().Order());
        Assert.Equal(["Integration"], types[nameof(Ode)]);
        Assert.False(offences.Any(), string.Join('\n', offences));
    }

    [GeneratedRegex("""//.*|"(\\.|[^"\\\n])*" """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CommentOrText();

    [GeneratedRegex(@"^(?:public|internal)[\w ]* (?:class|struct|interface|enum|record|delegate \w+) (?!struct)(\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"(?<!\b(?:new|return|is|not|or|and|as|in|case)|=>)(?<=[\w>\])?]) ([A-Z]\w*)(?=\(| =| \{|[,);])")]
    private static partial Regex Member();

    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*")]
    private static partial Regex Identifier();
}
